//! Where compound files keep a publishing licence: Office files ([MS-OFFCRYPTO] 2.2), and mail.

use crate::bytes::{Bytes, little_endian};
use crate::compound::{BAD_HEADER, Compound, Entry};
use crate::error::{Result, UnpackError, Unprotected};
use crate::license::{self, NO_LICENSE};
use crate::rpmsg;

/// A compound file that cannot be read may be a protected one, so it counts as damaged unless it hardly is one.
pub(crate) fn license(file: &Bytes) -> Result<Vec<u8>> {
    let compound = match Compound::open(file) {
        Err(UnpackError::Damaged(BAD_HEADER)) if file.take(1 << 20).find(0, b"D\0R\0M\0")?.is_none() => {
            return Err(Unprotected::Compound.into());
        }
        compound => compound?,
    };
    let top = compound.children(&compound.root)?;
    if let Some(license) = in_data_spaces(&compound, &top)? {
        return Ok(license);
    }
    for attachment in top.iter().filter(|entry| entry.name.starts_with("__attach_version1.0_")) {
        let data = compound.child(attachment, "__substg1.0_37010102")?.map(|entry| compound.stream(&entry));
        if let Some(data) = data
            && data.starts_with(rpmsg::MAGIC)?
        {
            return message_license(&data);
        }
    }
    Err(kind(&compound, &top)?.into())
}

pub(crate) fn message_license(message: &Bytes) -> Result<Vec<u8>> {
    let compound = Compound::open(&rpmsg::compound_file(message))?;
    in_data_spaces(&compound, &compound.children(&compound.root)?)?.ok_or(NO_LICENSE)
}

fn named<'e>(entries: &'e [Entry], name: &str) -> Option<&'e Entry> {
    entries.iter().find(|entry| entry.name == name)
}

fn in_data_spaces(compound: &Compound, top: &[Entry]) -> Result<Option<Vec<u8>>> {
    let Some(spaces) = named(top, "dataspaces") else { return Ok(None) };
    let Some(transforms) = compound.child(spaces, "transforminfo")? else { return Ok(None) };
    let transforms = compound.children(&transforms)?;
    let transform = named(&transforms, "drmencryptedtransform").or(named(&transforms, "drmtransform"));
    let Some(transform) = transform else { return Ok(None) };
    let primary = compound.stream(&compound.child(transform, "primary")?.ok_or(NO_LICENSE)?);
    // The header has a length, a type, two padded strings and three versions. An extension with its own length follows.
    let after_string = |at: u64| primary.u32_at(at).map(|length| at + 4 + length.next_multiple_of(4));
    let extension = after_string(after_string(8)?)? + 12;
    let field = extension + primary.u32_at(extension)?;
    license::read(&primary, field + 4, primary.u32_at(field)?).map(Some)
}

/// What a compound file without a licence is.
fn kind(compound: &Compound, top: &[Entry]) -> Result<Unprotected> {
    let has = |name| named(top, name).is_some();
    if has("drmcontent") || has("drmviewercontent") || (has("encryptedpackage") && !has("encryptioninfo")) {
        return Err(NO_LICENSE);
    }
    // A fault in one of these streams does not make the file a protected one.
    let number = |name, at, width| {
        let bytes = compound.stream(named(top, name)?).exactly(at, width).ok()?;
        Some(little_endian(&bytes))
    };
    // Word's fEncrypted flag; Excel's FilePass record, after the first; PowerPoint's header token.
    let has_password = has("encryptioninfo")
        || number("worddocument", 10, 2).is_some_and(|flags| flags & 0x100 != 0)
        || number("workbook", 2, 2).and_then(|length| number("workbook", 4 + length, 2)) == Some(0x2f)
        || number("current user", 12, 4) == Some(0xf3d1_c4df);
    Ok(match has_password {
        true => Unprotected::OfficePassword,
        false if has("worddocument") || has("workbook") || has("powerpoint document") => Unprotected::Office,
        false if has("__properties_version1.0") => Unprotected::Mail,
        false => Unprotected::Compound,
    })
}
