//! Mail as Outlook saves it ([MS-OXMSG]): a compound file with a storage for each attachment.

use super::attachment::{Attachment, Budget, Ending, Names};
use super::code_page;
use crate::bytes::Bytes;
use crate::compound::{Compound, Entry, named};
use crate::error::{Result, UnpackError};
use crate::office::shows_protection;
use encoding_rs::Encoding;

const DATA: &str = "__substg1.0_37010102";
const EMBEDDED: &str = "__substg1.0_3701000d";
/// The long file name, the short one, and the name that is shown.
const NAMES: [&str; 3] = ["3707", "3704", "3001"];
const LONGEST_NAME: u64 = 2048;
const PROPERTIES: &str = "__properties_version1.0";
/// Of that stream: the header of a message and of an embedded one, and as much as is searched after it.
const HEADER_BYTES: u64 = 32;
const EMBEDDED_HEADER_BYTES: u64 = 24;
const PROPERTY_BYTES: u64 = 1 << 16;

/// Hands over the attachments one at a time, with those of embedded mails.
pub fn outlook_attachments(file: &Bytes, budget: &Budget, each: &mut dyn FnMut(Attachment)) -> Result<Ending> {
    let read = Compound::open(file).and_then(|compound| {
        in_message(&compound, &compound.root, "", None, budget, each)?;
        file.known_length().map_or(Ok(()), |length| compound.check_length(length))
    });
    match read {
        Err(UnpackError::Damaged(_)) if shows_protection(file)? => Ok(Ending::CutProtected),
        Err(UnpackError::Damaged(_)) => Ok(Ending::Cut),
        read => read.map(|()| Ending::Whole),
    }
}

/// `inherited` is the encoding of the mail that this one is embedded in.
fn in_message(
    compound: &Compound,
    message: &Entry,
    above: &str,
    inherited: Option<&'static Encoding>,
    budget: &Budget,
    each: &mut dyn FnMut(Attachment),
) -> Result<()> {
    let (mut storages, mut names) = (compound.children(message)?, Names::default());
    let header = if above.is_empty() { HEADER_BYTES } else { EMBEDDED_HEADER_BYTES };
    // A fault here costs only the spelling of a name.
    let stream = storages.iter().find(|entry| entry.name == PROPERTIES).map(|entry| compound.stream(entry));
    let encoding =
        stream.and_then(|stream| code_page::stated(&stream.up_to(header, PROPERTY_BYTES).ok()?)).or(inherited);
    storages.retain(|entry| entry.name.starts_with("__attach_version1.0_"));
    storages.sort_by(|a, b| a.name.cmp(&b.name));
    for storage in storages {
        let properties = compound.children(&storage)?;
        let name = format!("{above}{}", names.next(name_in(compound, &properties, encoding)?.as_deref()));
        let data = named(&properties, DATA)?.map(|entry| compound.stream(&entry));
        let length = data.as_ref().and_then(Bytes::known_length).unwrap_or_default();
        budget.part(length, || match (data, named(&properties, EMBEDDED)?) {
            (Some(data), _) => data
                .exactly(0, length)
                .map(|bytes| each(Attachment { name, bytes, is_cut: false, is_typed_as_wrapper: false })),
            (None, Some(embedded)) => in_message(compound, &embedded, &format!("{name}!"), encoding, budget, each),
            (None, None) => Ok(()),
        })?;
    }
    Ok(())
}

fn name_in(compound: &Compound, properties: &[Entry], encoding: Option<&'static Encoding>) -> Result<Option<String>> {
    for (tag, is_wide) in NAMES.into_iter().flat_map(|tag| [(tag, true), (tag, false)]) {
        let Some(entry) = named(properties, &format!("__substg1.0_{tag}001{}", if is_wide { 'f' } else { 'e' }))?
        else {
            continue;
        };
        let bytes = compound.stream(&entry).up_to(0, LONGEST_NAME)?;
        let name = match is_wide {
            true => {
                String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes)))
            }
            false => code_page::decode(&bytes, encoding),
        };
        let name = name.trim_end_matches('\0');
        if !name.is_empty() {
            return Ok(Some(name.into()));
        }
    }
    Ok(None)
}
