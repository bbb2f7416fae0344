//! Which kind of container a file is, by its first bytes.

use crate::bytes::Bytes;
use crate::error::{Result, Unprotected};
use crate::{compound, office, pdf, pfile, rpmsg};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    Zip,
    Pfile,
    Compound,
    Message,
    Pdf,
    /// The attributes of another file, as macOS saves them in archives and on foreign disks.
    AppleDouble,
}

impl Container {
    /// How much of a file [`Self::of`] looks at.
    pub const START: u64 = 64;

    pub fn of(start: &[u8]) -> Option<Container> {
        let start = &start[..start.len().min(Self::START as usize)];
        Some(match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => Container::Zip,
            [0, 5, 0x16, 7, ..] => Container::AppleDouble,
            _ if pfile::is_start(start) => Container::Pfile,
            _ if start.starts_with(compound::MAGIC) => Container::Compound,
            _ if start.starts_with(rpmsg::MAGIC) => Container::Message,
            _ => pdf::header_offset(start).map(|_| Container::Pdf)?,
        })
    }

    /// The publishing licence and its chain, as the bytes of a text file.
    pub fn license(self, file: &Bytes) -> Result<Vec<u8>> {
        match self {
            Container::Zip => Err(Unprotected::Archive.into()),
            Container::AppleDouble => Err(Unprotected::AppleDouble.into()),
            Container::Pfile => pfile::license(file),
            Container::Compound => office::license(file),
            Container::Message => office::message_license(file),
            Container::Pdf => pdf::license(file),
        }
    }
}
