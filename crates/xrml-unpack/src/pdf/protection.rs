//! The ways to a protected PDF's licence.
//!
//! It is the `/PublishingLicense` of the encryption dictionary. For readers that cannot decrypt, a cover page is
//! either appended to that PDF, which then ends at `/WrapperOffset`, or embeds it as its `/EncryptedPayload`.

use super::document::Document;
use super::syntax::Object;
use crate::bytes::{Allowance, Bytes};
use crate::error::{AMBIGUOUS, Limit, Result, UnpackError, Unprotected};
use crate::inflate::{inflate, zlib};
use crate::license::{self, NO_LICENSE};
use crate::{limits, pfile};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use std::collections::HashSet;

const HANDLER: &str = "MicrosoftIRMServices";
/// A cover embeds one file, so a long list need not be followed.
const EMBEDDED_FILES: usize = 16;

/// Text that only mentions the header is no PDF, so nothing but white space and a byte-order mark may come before it.
pub(crate) fn header_offset(start: &[u8]) -> Option<u64> {
    let rest = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    rest.starts_with(b"%PDF-").then_some((start.len() - rest.len()) as u64)
}

pub(crate) fn license(file: &Bytes) -> Result<Vec<u8>> {
    let file = file.skip(header_offset(&file.up_to(0, 64)?).unwrap_or(0));
    match Search(Allowance::new(limits::INDEX_BYTES, Limit::Index)).by_index(&file) {
        // Readers mend a faulty index, each in its own way, so many ordinary PDFs have one.
        Err(UnpackError::Damaged(_) | UnpackError::Limit(Limit::Index | Limit::License))
            if !file.shows(&[HANDLER, "/EncryptedPayload", "/PublishingLicense"])? =>
        {
            Err(Unprotected::Pdf.into())
        }
        outcome => outcome,
    }
}

/// Holds what may still be parsed.
struct Search(Allowance);

impl Search {
    fn by_index(&self, file: &Bytes) -> Result<Vec<u8>> {
        let document = Document::open(file, &self.0)?;
        let encryption = document.get(&document.trailer, "Encrypt")?;
        if let Some(license) = in_encryption(&document, &encryption)? {
            return Ok(license);
        }
        let mut kind = match encryption.get("Filter") {
            Object::Null => Unprotected::Pdf,
            filter if filter.is_name("Standard") => return Err(Unprotected::PdfPassword.into()),
            _ => return Err(Unprotected::PdfOtherScheme.into()),
        };
        let root = Some(document.get(&document.trailer, "Root")?).filter(|root| !root.is_null()).ok_or(NO_LICENSE)?;
        let mut licenses = self.in_embedded(&document, &root, &mut kind)?;
        if let Some(length) = document.get(&document.trailer, "WrapperOffset")?.number().filter(|&length| length > 0) {
            match self.in_covered(&file.take(length)) {
                Ok(None) => kind = Unprotected::PdfOtherScheme,
                Ok(license) => licenses.extend(license),
                Err(fault) if licenses.is_empty() => return Err(fault),
                // The cover embeds it, and the offset leads to no PDF.
                Err(_) => {}
            }
        }
        let is_cover = document.trailer.get("Wrapper").get("Type").is_name(HANDLER);
        license::agreed(licenses)?.ok_or(if is_cover { NO_LICENSE } else { kind.into() })
    }

    /// The licence of each payload. A payload of another scheme changes `kind`.
    fn in_embedded(&self, document: &Document, root: &Object, kind: &mut Unprotected) -> Result<Vec<Vec<u8>>> {
        let ((files, are_all), mut licenses) = (embedded_files(document, root)?, Vec::new());
        for specification in &files {
            let specification = document.resolve(specification)?;
            let payload = document.get(&specification, "EP")?;
            let is_payload =
                !payload.is_null() || document.get(&specification, "AFRelationship")?.is_name("EncryptedPayload");
            if !is_payload && files.len() > 1 {
                continue;
            }
            let streams = document.get(&specification, "EF")?;
            let streams = ["F", "UF"].map(|key| streams.get(key).clone()).into_iter().filter(|one| !one.is_null());
            let is_ours = payload.get("Subtype").is_null() || payload.get("Subtype").is_name(HANDLER);
            for stream in distinct(streams.collect()) {
                let stream = document.resolve(&stream)?;
                let data = document.data(&stream, document.get(&stream, "Length")?.number());
                // Nothing marks a cover around a pfile but that it embeds no other file.
                if let Ok(data) = &data
                    && data.up_to(0, 16).is_ok_and(|start| pfile::is_start(&start))
                {
                    licenses.push(pfile::license(data)?);
                } else if is_payload {
                    match data.and_then(|data| self.in_covered(&data)) {
                        Ok(Some(license)) => licenses.push(license),
                        outcome if is_ours => return outcome.and(Err(NO_LICENSE)),
                        _ => *kind = Unprotected::PdfOtherScheme,
                    }
                }
            }
            if is_payload && is_ours && licenses.is_empty() {
                return Err(NO_LICENSE);
            }
        }
        if are_all || licenses.is_empty() { Ok(licenses) } else { Err(AMBIGUOUS) }
    }

    /// A PDF under a cover has no cover of its own.
    fn in_covered(&self, file: &Bytes) -> Result<Option<Vec<u8>>> {
        let document = Document::open(file, &self.0)?;
        in_encryption(&document, &document.get(&document.trailer, "Encrypt")?)
    }
}

fn in_encryption(document: &Document, encryption: &Object) -> Result<Option<Vec<u8>>> {
    // A password's handler reads no licence, whatever stands beside it.
    if encryption.get("Filter").is_name("Standard") {
        return Ok(None);
    }
    match document.get(encryption, "PublishingLicense")? {
        Object::String(string) => decode(document.file(), string).map(Some),
        Object::Null if !encryption.get("Filter").is_name(HANDLER) => Ok(None),
        _ => Err(NO_LICENSE),
    }
}

/// Version 1 compresses the text, and writes that in base64.
fn decode(file: &Bytes, string: Vec<u8>) -> Result<Vec<u8>> {
    let digits: Vec<u8> = string.iter().copied().filter(|&byte| byte > b' ' && byte != b'=').collect();
    let Ok(packed) = STANDARD_NO_PAD.decode(digits) else { return license::tidy(string) };
    license::tidy(inflate(&file.derive(packed), zlib).up_to(0, limits::LICENSE_BYTES + 1)?)
}

/// The file specifications that are associated with the document or in its tree of embedded files, unresolved, and
/// whether they are all.
fn embedded_files(document: &Document, root: &Object) -> Result<(Vec<Object>, bool)> {
    let mut files = document.get(root, "AF")?.items().to_vec();
    let mut nodes = vec![document.get(root, "Names")?.get("EmbeddedFiles").clone()];
    for _ in 0..EMBEDDED_FILES {
        let Some(node) = nodes.pop() else { break };
        let node = document.resolve(&node)?;
        nodes.extend(document.get(&node, "Kids")?.items().iter().cloned());
        files.extend(document.get(&node, "Names")?.items().iter().skip(1).step_by(2).cloned());
    }
    let mut files = distinct(files);
    let are_all = nodes.is_empty() && files.len() <= EMBEDDED_FILES;
    files.truncate(EMBEDDED_FILES);
    Ok((files, are_all))
}

fn distinct(mut objects: Vec<Object>) -> Vec<Object> {
    let mut seen = HashSet::new();
    objects.retain(|object| !matches!(object, Object::Reference(number) if !seen.insert(*number)));
    objects
}
