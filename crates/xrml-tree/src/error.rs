//! Why a text gives no tree.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Malformed,
    Dtd,
    Limit,
}

/// XML that is malformed, has a DTD, or is past a limit.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct XmlError {
    fault: Fault,
    offset: usize,
    message: String,
}

impl XmlError {
    /// Where the problem is, in bytes.
    pub fn offset(&self) -> usize {
        self.offset
    }

    #[doc(hidden)]
    pub fn fault(&self) -> Fault {
        self.fault
    }
}

pub(crate) fn limit(offset: usize, most: usize, what: &str) -> XmlError {
    XmlError { fault: Fault::Limit, offset, message: format!("past the limit of {most} {what}") }
}

pub(crate) fn malformed(offset: usize, message: impl ToString) -> XmlError {
    XmlError { fault: Fault::Malformed, offset, message: message.to_string() }
}

pub(crate) fn dtd(offset: usize) -> XmlError {
    XmlError { fault: Fault::Dtd, offset, message: "the file has a DTD".into() }
}
