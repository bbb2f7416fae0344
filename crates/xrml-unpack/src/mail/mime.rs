//! Internet mail (RFC 5322 and 2045 to 2047). `mail-parser` reads the headers and the encodings.
//!
//! The parts are cut here, since its own tree has no limit on depth, and converts text that a signature may cover.

use super::attachment::{Attachment, Budget, Ending, Names};
use crate::bytes::Bytes;
use crate::container::Container;
use crate::error::{Limit, Result, Unprotected};
use crate::limits;
use mail_parser::decoders::base64::base64_decode;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;
use mail_parser::{MessageParser, MimeHeaders};
use memchr::memmem;
use std::borrow::Cow;

/// A mailbox starts each mail with such a line, and some programs save a single mail so.
const SEPARATOR: &[u8] = b"From ";
const USUAL_HEADERS: [&str; 14] = [
    "from",
    "to",
    "cc",
    "subject",
    "date",
    "received",
    "return-path",
    "delivered-to",
    "message-id",
    "mime-version",
    "content-type",
    "dkim-",
    "arc-",
    "x-",
];

/// Without a byte-order mark, and in UTF-8 if it was saved as UTF-16.
fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (unit, rest): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xff, 0xfe, rest @ ..] => (u16::from_le_bytes, rest),
        [0xfe, 0xff, rest @ ..] => (u16::from_be_bytes, rest),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => return rest.into(),
    };
    String::from_utf16_lossy(&Vec::from_iter(rest.as_chunks().0.iter().copied().map(unit))).into_bytes().into()
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

/// Whether a file's first few KiB are the headers of a mail.
pub fn is_internet_mail(start: &[u8]) -> bool {
    let (text, mut usual) = (narrow(start), 0);
    let text = text.trim_ascii_start();
    for line in lines(text).skip(usize::from(text.starts_with(SEPARATOR))).filter(|line| line.ends_with(b"\n")) {
        let name =
            &line[..line.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte)).count()];
        let is_named = |usual: &&str| {
            let own = if usual.ends_with('-') { name.get(..usual.len()).unwrap_or(name) } else { name };
            own.eq_ignore_ascii_case(usual.as_bytes())
        };
        match line[name.len()] {
            b':' if !name.is_empty() => usual += usize::from(USUAL_HEADERS.iter().any(is_named)),
            b' ' | b'\t' if name.is_empty() => {}
            _ => return usual >= 2,
        }
    }
    usual >= 1
}

/// Hands over the attachments one at a time. `length` is 0 where it is not known.
pub fn internet_attachments(
    file: &Bytes,
    length: u64,
    budget: &Budget,
    each: &mut dyn FnMut(Attachment),
) -> Result<Ending> {
    if length > limits::MAIL_BYTES {
        // So large a mailbox is an archive, and no one mail.
        return Err(if file.starts_with(SEPARATOR)? { Unprotected::OtherKind.into() } else { Limit::MailBytes.into() });
    }
    let whole = file.up_to(0, limits::MAIL_BYTES + 1)?;
    let text = narrow(&whole);
    let text = text.trim_ascii_start();
    let mut reader = Reader { budget, each, names: Names::default(), is_cut: false };
    if text.starts_with(SEPARATOR) {
        let follows_blank = |&at: &usize| text[..at].ends_with(b"\n\n") || text[..at].ends_with(b"\n\r\n");
        let starts_mail = |at: &usize| follows_blank(at) && is_internet_mail(&text[*at..text.len().min(at + 1024)]);
        let mut start = 0;
        for end in memmem::find_iter(text, SEPARATOR).filter(starts_mail).chain([text.len()]) {
            let mail = &text[std::mem::replace(&mut start, end)..end];
            reader.part(&mail[lines(mail).next().map_or(0, <[u8]>::len)..], Within::default())?;
        }
    } else {
        reader.part(text, Within::default())?;
    }
    Ok(match reader.is_cut {
        false => Ending::Whole,
        true if memmem::find(text, b"rpmsg").is_some() => Ending::CutProtected,
        true => Ending::Cut,
    })
}

struct Reader<'r> {
    budget: &'r Budget,
    each: &'r mut dyn FnMut(Attachment),
    names: Names,
    is_cut: bool,
}

/// What the parts around one say of it.
#[derive(Clone, Copy, Default)]
struct Within {
    /// There, a part with no type is a mail.
    digest: bool,
    cut: bool,
}

impl Reader<'_> {
    fn part(&mut self, text: &[u8], within: Within) -> Result<()> {
        self.budget.part(text.len() as u64, || {
            let mut end = 0;
            lines(text).find(|line| {
                end += line.len();
                matches!(*line, b"\n" | b"\r\n")
            });
            let (head, body) = text.split_at(end);
            let message = MessageParser::new().with_mime_headers().default_header_ignore().parse_headers(head);
            let headers = message.as_ref().and_then(|message| message.parts.first());
            let kind = headers.and_then(MimeHeaders::content_type);
            let is = |main: &str, subs: &[&str]| {
                kind.is_some_and(|kind| {
                    kind.ctype().eq_ignore_ascii_case(main)
                        && (subs.is_empty()
                            || subs.iter().any(|sub| kind.subtype().is_some_and(|own| own.eq_ignore_ascii_case(sub))))
                })
            };
            if let Some(boundary) = kind.and_then(|kind| kind.attribute("boundary")).filter(|_| is("multipart", &[])) {
                return self.parts(body, boundary, is("multipart", &["digest"]));
            }
            let name = headers.and_then(MimeHeaders::attachment_name);
            let is_text = is("text", &["plain", "html"]) || (kind.is_none() && !within.digest);
            if name.is_some() || !is_text {
                let bytes = decoded(body, headers.and_then(MimeHeaders::content_transfer_encoding).unwrap_or_default());
                // In mail, macOS sends a file's attributes under that file's own name.
                if is("application", &["applefile"]) && Container::of(&bytes) == Some(Container::AppleDouble) {
                    return Ok(());
                }
                let is_typed_as_wrapper = is("application", &["pkcs7-mime", "x-pkcs7-mime", "pgp-encrypted"]);
                (self.each)(Attachment { name: self.names.next(name), bytes, is_cut: within.cut, is_typed_as_wrapper });
            }
            Ok(())
        })
    }

    fn parts(&mut self, body: &[u8], boundary: &str, digest: bool) -> Result<()> {
        let (delimiter, mut start) = (format!("--{boundary}"), None);
        for at in memmem::find_iter(body, &delimiter).filter(|&at| at == 0 || body[at - 1] == b'\n') {
            let rest = lines(&body[at + delimiter.len()..]).next().unwrap_or_default();
            let is_last = rest.trim_ascii() == b"--";
            if !is_last && !rest.trim_ascii().is_empty() {
                continue;
            }
            // The line end before a delimiter belongs to it.
            if let Some(part) = start.and_then(|start| body.get(start..at)) {
                let part = part.strip_suffix(b"\n").unwrap_or(part);
                self.part(part.strip_suffix(b"\r").unwrap_or(part), Within { digest, cut: false })?;
            }
            if is_last {
                return Ok(());
            }
            start = Some(at + delimiter.len() + rest.len());
        }
        self.is_cut = true;
        start.map_or(Ok(()), |start| self.part(&body[start..], Within { digest, cut: true }))
    }
}

fn decoded(body: &[u8], encoding: &str) -> Vec<u8> {
    match &*encoding.trim().to_ascii_lowercase() {
        // Characters outside the alphabet are to be ignored.
        "base64" => base64_decode(body).unwrap_or_else(|| {
            let kept = body.iter().copied().filter(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte));
            base64_decode(&Vec::from_iter(kept)).unwrap_or_default()
        }),
        "quoted-printable" => quoted_printable_decode(body).unwrap_or_else(|| body.into()),
        _ => body.into(),
    }
}
