//! What both forms of mail give, and the limits that they share.

use crate::error::{Limit, Result, Unprotected};
use crate::limits;
use std::cell::Cell;
use std::collections::HashMap;

pub struct Attachment {
    /// Its decoded file name, after those of the attached mails that it lies in, with `!` between them.
    pub name: String,
    pub bytes: Vec<u8>,
    /// The mail ends in the middle of it.
    pub is_cut: bool,
    /// Its media type says that it is a signed or encrypted mail.
    pub(super) is_typed_as_wrapper: bool,
}

impl Attachment {
    /// If it holds further attachments in a form that we do not read, why nothing can be said of them.
    pub fn wrapper(&self) -> Option<Unprotected> {
        // Outlook saves a mail with a detached signature as one attachment that starts so.
        const SIGNED: &[u8] = b"content-type: multipart/signed";
        let is_signed = self.bytes.get(..SIGNED.len()).is_some_and(|start| start.eq_ignore_ascii_case(SIGNED));
        let is_wrapped = self.is_typed_as_wrapper || is_signed || self.name.to_ascii_lowercase().ends_with(".p7m");
        let is_tnef = self.bytes.starts_with(b"\x78\x9f\x3e\x22");
        is_tnef.then_some(Unprotected::Tnef).or(is_wrapped.then_some(Unprotected::WrappedMail))
    }
}

/// Whether a mail is all there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    Whole,
    Cut,
    /// And what remains says that it was protected.
    CutProtected,
}

/// What one mail has used of the limits, with all that is attached to it.
#[derive(Default)]
pub struct Budget {
    parts: Cell<usize>,
    depth: Cell<usize>,
    bytes: Cell<u64>,
}

impl Budget {
    /// Works on one part, of which so many bytes are read.
    pub(super) fn part<T>(&self, bytes: u64, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.parts.set(self.parts.get() + 1);
        self.bytes.set(self.bytes.get().saturating_add(bytes));
        match () {
            _ if bytes > limits::MAIL_BYTES => return Err(Limit::MailBytes.into()),
            _ if self.parts.get() > limits::MAIL_PARTS => return Err(Limit::MailParts.into()),
            _ if self.bytes.get() > limits::MAIL_WORK => return Err(Limit::MailWork.into()),
            _ if self.depth.get() >= limits::MAIL_DEPTH => return Err(Limit::MailDepth.into()),
            _ => self.depth.set(self.depth.get() + 1),
        }
        let result = work();
        self.depth.set(self.depth.get() - 1);
        result
    }
}

/// The names of one mail's attachments. Each must differ from the others, so that it can be asked for.
#[derive(Default)]
pub(super) struct Names(HashMap<String, usize>);

impl Names {
    pub fn next(&mut self, given: Option<&str>) -> String {
        let given = given.map(str::trim).filter(|name| !name.is_empty()).unwrap_or("attachment");
        let (stem, ending) = given.split_at(given.rfind('.').unwrap_or(given.len()));
        let mut name = given.to_owned();
        while self.0.contains_key(&name) {
            let uses = self.0.entry(given.into()).or_default();
            *uses += 1;
            name = format!("{stem} ({uses}){ending}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
