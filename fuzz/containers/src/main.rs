//! Writes protected files of every kind into a folder, each with its kind as its extension.

use containers::write::{NEW_TRANSFORM, compound, data_space_map, every_protected_file, pfile, transform, wide};
use std::error::Error;
use std::path::PathBuf;
use xrml_unpack::internal::Container;

/// With a map of data spaces, and a licence so short that most changes fall on the structure.
fn mapped_office_file() -> Vec<u8> {
    let mut streams = data_space_map(&[("EncryptedPackage", NEW_TRANSFORM)]);
    streams.extend([transform(NEW_TRANSFORM, b"<XrML/>"), ("EncryptedPackage".into(), vec![7; 9])]);
    compound(cfb::Version::V3, &Vec::from_iter(streams.iter().map(|(path, bytes)| (&**path, &**bytes))))
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give the folder to write into")?);
    let ordinary = ["WordDocument", "Workbook", "Current User"].map(|name| (name, &[0; 16][..]));
    let others = [mapped_office_file(), compound(cfb::Version::V3, &ordinary), pfile(&wide(b"<XrML/>"))];
    for (number, file) in every_protected_file().into_iter().chain(others).enumerate() {
        let kind = Container::of(&file).ok_or("a writer made a file of no known kind")?;
        std::fs::write(folder.join(format!("{number}.{kind:?}").to_lowercase()), file)?;
    }
    let attachment = "__attach_version1.0_#00000000/__substg1.0_37";
    let streams = [format!("{attachment}07001E"), format!("{attachment}01000D/{attachment}010102")];
    let mail = compound(cfb::Version::V3, &streams.each_ref().map(|path| (&**path, &b"note"[..])));
    Ok(std::fs::write(folder.join("mail.outlook"), mail)?)
}
