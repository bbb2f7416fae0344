//! Where compound files keep a publishing licence: Office files ([MS-OFFCRYPTO] 2.2), and protected messages.

use crate::bytes::{Bytes, little_endian};
use crate::compound::{Compound, Entry};
use crate::error::{Limit, Result, UnpackError, Unprotected};
use crate::license::NO_LICENSE;
use crate::{data_spaces, rpmsg};

const MAIL_PARTS: [&str; 2] = ["__properties_version1.0", "__attach_version1.0_"];

/// For a saved mail the error is [`Unprotected::Mail`], and its attachments are yet to be read.
pub(crate) fn license(file: &Bytes) -> Result<Vec<u8>> {
    match in_compound(file) {
        Err(UnpackError::Damaged(why)) if !shows_protection(file)? => Err(UnpackError::DamagedOrdinary(why)),
        Err(UnpackError::Limit(Limit::Members)) if !shows_protection(file)? => Err(Unprotected::Compound.into()),
        outcome => outcome,
    }
}

/// For a file whose directory cannot be followed.
pub(crate) fn shows_protection(file: &Bytes) -> Result<bool> {
    let wide = |name: &str| Vec::from_iter(name.encode_utf16().flat_map(u16::to_le_bytes));
    let names = ["DRMContent", "DRMTransform", "DRMEncrypted", "DRMDataSpace", ".rpmsg", "<XrML"].map(wide);
    Ok(file.shows(&[&names[..], &[b"<XrML".into(), rpmsg::MAGIC.into()]].concat())?
        || (file.shows(&[wide("EncryptedPackage")])? && !file.shows(&[wide("EncryptionInfo")])?))
}

fn in_compound(file: &Bytes) -> Result<Vec<u8>> {
    let compound = Compound::open(file)?;
    let top = compound.children(&compound.root)?;
    if let Some(license) = data_spaces::license(&compound, &top)? {
        file.known_length().map_or(Ok(()), |length| compound.check_length(length))?;
        return Ok(license);
    }
    Err(kind(&compound, &top)?.into())
}

pub(crate) fn message_license(message: &Bytes) -> Result<Vec<u8>> {
    let file = rpmsg::compound_file(message);
    let compound = Compound::open(&file)?;
    let license = data_spaces::license(&compound, &compound.children(&compound.root)?)?.ok_or(NO_LICENSE)?;
    if message.known_length().is_some() {
        rpmsg::check_blocks(message)?;
    }
    Ok(license)
}

/// What a compound file without a licence is.
fn kind(compound: &Compound, top: &[Entry]) -> Result<Unprotected> {
    let entry = |name: &str| top.iter().find(|entry| entry.name == name);
    let has = |name| entry(name).is_some();
    if has("drmcontent") || has("drmviewercontent") || (has("encryptedpackage") && !has("encryptioninfo")) {
        return Err(NO_LICENSE);
    }
    // A fault in one of these streams does not make the file a protected one.
    let number = |name, at, width| {
        let bytes = compound.stream(entry(name)?).exactly(at, width).ok()?;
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
        false if top.iter().any(|entry| MAIL_PARTS.iter().any(|part| entry.name.starts_with(part))) => {
            Unprotected::Mail
        }
        false => Unprotected::Compound,
    })
}
