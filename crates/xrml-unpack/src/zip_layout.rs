//! Whether a zip archive reads the same from its index as it does from its start.
//!
//! Some programs unpack what the index lists, and others each header that they come to. Where the two differ, one
//! of them gets a member that the other never sees.

use crate::bytes::{Bytes, little_endian};
use crate::error::{Result, UnpackError};

pub(crate) const HIDDEN: UnpackError = UnpackError::Damaged("the archive holds a member that its index does not list");
const DISAGREES: UnpackError = UnpackError::Damaged("a member of the archive is not as its index says");
pub(crate) const HEADER_BYTES: u64 = 30;
const LOCAL: &[u8] = b"PK\x03\x04";
const CENTRAL: &[u8] = b"PK\x01\x02";
const ENCRYPTED: u64 = 1;
/// The checksum and the sizes follow the data, and are not in the header.
const HAS_DESCRIPTOR: u64 = 8;
/// Stands for a size that is in an extra field.
const WIDE: u64 = 0xffff_ffff;

/// What the index says of a file or a folder.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Listed {
    /// Where its entry in the index is, and its own header.
    pub entry: u64,
    pub header: u64,
    pub packed: u64,
    pub length: u64,
    pub checksum: u32,
}

/// What its two headers agree on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Located {
    pub data: u64,
    pub method: u64,
    pub is_encrypted: bool,
}

/// Where the data of each entry lies, if the entries and the index fill the archive and leave no room for others.
pub(crate) fn locate(archive: &Bytes, entries: &[Listed]) -> Result<Vec<Located>> {
    let (mut located, mut spans) = (Vec::new(), Vec::new());
    for listed in entries {
        let (one, entry_end) = compare_headers(archive, listed)?;
        spans.extend([(listed.header, one.data.saturating_add(listed.packed)), (listed.entry, entry_end)]);
        located.push(one);
    }
    spans.sort_unstable();
    let (length, mut covered) = (archive.length()?, 0);
    for (start, end) in spans.into_iter().chain([(length, length)]) {
        let Some(gap) = start.checked_sub(covered) else {
            return Err(UnpackError::Damaged("the members of the archive overlap, or are larger than it"));
        };
        let between = archive.skip(covered).take(gap);
        if gap >= HEADER_BYTES && (between.contains(LOCAL)? || between.contains(CENTRAL)?) {
            return Err(HIDDEN);
        }
        covered = end;
    }
    Ok(located)
}

/// Also gives the end of the entry in the index.
fn compare_headers(archive: &Bytes, listed: &Listed) -> Result<(Located, u64)> {
    let (local, central) = (archive.exactly(listed.header, HEADER_BYTES)?, archive.exactly(listed.entry, 46)?);
    let own = |at: usize, width: usize| little_endian(&local[at..at + width]);
    let indexed = |at: usize| little_endian(&central[at..at + 2]);
    let name = |at: u64, length: u64| {
        let forward = |byte| if byte == b'\\' { b'/' } else { byte };
        archive.exactly(at, length).map(|name| Vec::from_iter(name.into_iter().map(forward)))
    };
    let (flags, method) = (own(6, 2), own(8, 2));
    let stated = [(own(14, 4), listed.checksum.into()), (own(18, 4), listed.packed), (own(22, 4), listed.length)];
    let is_left_open = |own: u64| own == WIDE || flags & HAS_DESCRIPTOR != 0;
    let agrees = local.starts_with(LOCAL)
        && method == indexed(10)
        && stated.iter().all(|&(own, indexed)| own == indexed || is_left_open(own))
        && name(listed.header + HEADER_BYTES, own(26, 2))? == name(listed.entry + 46, indexed(28))?;
    let data = listed.header + HEADER_BYTES + own(26, 2) + own(28, 2);
    let located = Located { data, method, is_encrypted: (flags | indexed(8)) & ENCRYPTED != 0 };
    if agrees { Ok((located, listed.entry + 46 + indexed(28) + indexed(30) + indexed(32))) } else { Err(DISAGREES) }
}
