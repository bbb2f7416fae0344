//! The ways to a protected PDF's licence.
//!
//! It is the `/PublishingLicense` of the encryption dictionary. For readers that cannot decrypt, a cover page is
//! either appended to that PDF, which then ends at `/WrapperOffset`, or embeds it as its `/EncryptedPayload`.

use super::document::Document;
use super::syntax::{Object, Parser};
use crate::bytes::{Allowance, Bytes};
use crate::error::{Limit, Result, UnpackError, Unprotected};
use crate::inflate::{inflate, zlib};
use crate::license::{self, NO_LICENSE};
use crate::{limits, pfile};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

const HANDLER: &str = "MicrosoftIRMServices";
/// How much of each end is searched when the index cannot be used.
const END_BYTES: u64 = 2 << 20;
/// A cover embeds one file, so a long list need not be followed.
const EMBEDDED_FILES: usize = 16;

/// Text that only mentions the header is no PDF, so nothing but white space and a byte-order mark may come before it.
pub(crate) fn header_offset(start: &[u8]) -> Option<u64> {
    let rest = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    rest.starts_with(b"%PDF-").then_some((start.len() - rest.len()) as u64)
}

pub(crate) fn license(file: &Bytes) -> Result<Vec<u8>> {
    let file = file.skip(header_offset(&file.up_to(0, 64)?).unwrap_or(0));
    let search = || Search(Allowance::new(limits::INDEX_BYTES, Limit::Index));
    match search().by_index(&file) {
        Err(fault @ (UnpackError::Damaged(_) | UnpackError::Limit(Limit::Index | Limit::License))) => {
            search().by_ends(&file, fault)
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
        let root = Some(document.get(&document.trailer, "Root")?).filter(|root| !root.is_null()).ok_or(NO_LICENSE);
        if let Some(length) = document.get(&document.trailer, "WrapperOffset")?.number().filter(|&length| length > 0) {
            match self.in_covered(&file.take(length)) {
                Ok(None) => kind = Unprotected::PdfOtherScheme,
                Ok(Some(license)) => return Ok(license),
                // The cover may embed it all the same.
                Err(fault) => return self.in_embedded(&document, &root?, kind).or(Err(fault)),
            }
        }
        match self.in_embedded(&document, &root?, kind) {
            Err(UnpackError::Unprotected(_)) if document.trailer.get("Wrapper").get("Type").is_name(HANDLER) => {
                Err(NO_LICENSE)
            }
            outcome => outcome,
        }
    }

    fn in_embedded(&self, document: &Document, root: &Object, mut kind: Unprotected) -> Result<Vec<u8>> {
        let files = embedded_files(document, root)?;
        for specification in &files {
            let (specification, is_alone) = (document.resolve(specification)?, files.len() == 1);
            let payload = document.get(&specification, "EP")?;
            let is_payload = !payload.is_null() || specification.get("AFRelationship").is_name("EncryptedPayload");
            if !is_payload && !is_alone {
                continue;
            }
            let streams = document.get(&specification, "EF")?;
            let stream = document.get(&streams, if streams.get("F").is_null() { "UF" } else { "F" })?;
            let data = document.data(&stream, document.get(&stream, "Length")?.number());
            if !is_payload {
                // Nothing marks a cover around a pfile but that it embeds no other file.
                match data.and_then(|(data, _)| Ok((data.up_to(0, 16)?, data))) {
                    Ok((start, data)) if pfile::is_start(&start) => return pfile::license(&data),
                    _ => continue,
                }
            }
            let is_ours = payload.get("Subtype").is_null() || payload.get("Subtype").is_name(HANDLER);
            match data.and_then(|(data, is_compressed)| self.in_payload(&data, is_compressed)) {
                Ok(Some(license)) => return Ok(license),
                outcome if is_ours => return outcome.and(Err(NO_LICENSE)),
                _ => kind = Unprotected::PdfOtherScheme,
            }
        }
        Err(kind.into())
    }

    fn in_payload(&self, payload: &Bytes, is_compressed: bool) -> Result<Option<Vec<u8>>> {
        if pfile::is_start(&payload.up_to(0, 16)?) {
            return pfile::license(payload).map(Some);
        }
        // To reach the index of a compressed PDF is to unpack it all, and the licence comes by on the way.
        if is_compressed && let Some(license) = self.by_key(payload)? {
            return Ok(Some(license));
        }
        self.in_covered(payload)
    }

    /// A PDF under a cover has no cover of its own.
    fn in_covered(&self, file: &Bytes) -> Result<Option<Vec<u8>>> {
        let document = Document::open(file, &self.0)?;
        in_encryption(&document, &document.get(&document.trailer, "Encrypt")?)
    }

    fn by_key(&self, part: &Bytes) -> Result<Option<Vec<u8>>> {
        let mut offset = 0;
        while let Some(value) = part.find(offset, b"/PublishingLicense")? {
            match Parser::new(part, value, &self.0).object() {
                Ok(Object::String(string)) => return decode(part, string).map(Some),
                Err(error @ (UnpackError::Limit(_) | UnpackError::Io(_))) => return Err(error),
                _ => offset = value,
            }
        }
        Ok(None)
    }

    /// Readers forgive a faulty index, so many sound PDFs have one. `fault` counts only if there are signs of protection.
    fn by_ends(&self, file: &Bytes, fault: UnpackError) -> Result<Vec<u8>> {
        let length = file.length()?;
        let starts = [Some(0), length.checked_sub(END_BYTES).filter(|&start| start > 0)];
        let ends: Vec<_> =
            starts.into_iter().flatten().map(|start| (start, file.skip(start).take(END_BYTES))).collect();
        let mut is_protected = false;
        for (_, end) in &ends {
            if let Some(license) = self.by_key(end)? {
                return Ok(license);
            }
            for sign in [HANDLER, "/EncryptedPayload", "/PublishingLicense"] {
                is_protected |= end.find(0, sign.as_bytes())?.is_some();
            }
        }
        if !is_protected {
            return Err(Unprotected::Pdf.into());
        }
        for (start, end) in &ends {
            let mut offset = 0;
            while let Some(keyword) = end.find(offset, b"stream")? {
                offset = keyword;
                let data = file.skip(Parser::new(file, start + keyword, &self.0).start_of_data()?);
                let payload = inflate(&data, zlib);
                if payload.starts_with(b"%PDF-").unwrap_or(false) {
                    return self.by_key(&payload)?.ok_or(fault);
                }
            }
        }
        Err(fault)
    }
}

fn in_encryption(document: &Document, encryption: &Object) -> Result<Option<Vec<u8>>> {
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

/// The file specifications that are associated with the document or in its tree of embedded files, unresolved.
fn embedded_files(document: &Document, root: &Object) -> Result<Vec<Object>> {
    let mut files = document.get(root, "AF")?.items().to_vec();
    let mut nodes = vec![document.get(root, "Names")?.get("EmbeddedFiles").clone()];
    for _ in 0..EMBEDDED_FILES {
        files.truncate(EMBEDDED_FILES);
        let Some(node) = nodes.pop() else { break };
        let node = document.resolve(&node)?;
        nodes.extend(document.get(&node, "Kids")?.items().iter().take(EMBEDDED_FILES).cloned());
        files.extend(document.get(&node, "Names")?.items().iter().skip(1).step_by(2).cloned());
    }
    files.dedup_by(|a, b| matches!((a, b), (Object::Reference(a), Object::Reference(b)) if a == b));
    files.truncate(EMBEDDED_FILES);
    Ok(files)
}
