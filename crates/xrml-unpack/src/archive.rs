//! Zip archives: the list of their members, and each member's bytes.

use crate::bytes::{Allowance, Bytes, little_endian};
use crate::error::{CUT_SHORT, Limit, Result, UnpackError, Unprotected};
use crate::inflate::inflate;
use crate::limits;
use crate::sources::from_range;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use zip::read::Config;
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;

const NO_INDEX: UnpackError = UnpackError::Damaged("it is a zip archive that is cut short, or whose index is faulty");

/// A file in an archive. It keeps no hold on the archive, so each thread can open its own.
#[derive(Debug, Clone)]
pub struct Member {
    name: String,
    header: u64,
    packed: u64,
    length: u64,
    checksum: u32,
    slack: u64,
}

/// The files, in the order of their names. Limits are judged by the sizes in the index, which no read goes past.
pub fn members(archive: impl Read + Seek, length: u64) -> Result<Vec<Member>> {
    let allowance = Allowance::new(limits::INDEX_BYTES, Limit::Index);
    let index = Metered { inner: BufReader::new(archive), allowance };
    let mut index = ZipIterable::try_new(index, Config::default()).map_err(|_| NO_INDEX)?;
    if index.len() > limits::MEMBERS {
        return Err(Limit::Members.into());
    }
    let slack = (limits::FILE_SLACK * 64 / index.len().max(1) as u64).min(limits::FILE_SLACK);
    let mut members = Vec::new();
    for entry in index.files().map_err(faulty_index)? {
        let entry = entry.map_err(faulty_index)?;
        // Many programs write UTF-8 and do not say so.
        let name = str::from_utf8(entry.name_raw()).map(Into::into).or_else(|_| entry.name()).map_err(faulty_index)?;
        let name = name.replace('\\', "/");
        if !name.ends_with('/') && !name.split('/').any(|part| part == "__MACOSX") {
            let (header, packed, length) = (entry.header_start(), entry.compressed_size(), entry.size());
            members.push(Member { name, header, packed, length, checksum: entry.crc32(), slack });
        }
    }
    members.sort_by(|a, b| a.name.split('/').cmp(b.name.split('/')));
    check(&members, length)?;
    Ok(members)
}

fn faulty_index(error: ZipError) -> UnpackError {
    let ZipError::Io(error) = error else { return NO_INDEX };
    Some(error.into()).filter(|error| matches!(error, UnpackError::Limit(_))).unwrap_or(NO_INDEX)
}

fn check(members: &[Member], archive_length: u64) -> Result<()> {
    let total = |part: fn(&Member) -> u64| members.iter().map(part).fold(0, u64::saturating_add);
    let has = |start: &str| members.iter().any(|member| member.name.starts_with(start));
    Err(match () {
        _ if members.is_empty() => Unprotected::EmptyArchive.into(),
        _ if has("[Content_Types].xml") && ["word/", "xl/", "ppt/", "visio/"].into_iter().any(has) => {
            Unprotected::Office.into()
        }
        _ if total(Member::excess) > limits::ARCHIVE_SLACK => Limit::Ratio.into(),
        _ if total(Member::length) > limits::ARCHIVE_BYTES => Limit::ArchiveBytes.into(),
        _ if total(|member| member.packed) > archive_length => {
            UnpackError::Damaged("the members of the archive overlap, or are larger than it")
        }
        _ if members.iter().all(|member| member.name.to_ascii_lowercase().ends_with(".zip")) => Limit::Nesting.into(),
        _ => return Ok(()),
    })
}

impl Member {
    /// Its path in the archive, with `/` between the parts. It is only ever a name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    fn excess(&self) -> u64 {
        self.length.saturating_sub(self.packed.saturating_mul(limits::RATIO))
    }

    pub fn open<'a>(&self, mut archive: impl Read + Seek + 'a) -> Result<Bytes<'a>> {
        let mut header = [0; 30];
        archive.seek(SeekFrom::Start(self.header)).and_then(|_| archive.read_exact(&mut header)).or(Err(CUT_SHORT))?;
        let field = |at: usize| little_endian(&header[at..at + 2]);
        if !header.starts_with(b"PK\x03\x04") {
            return Err(UnpackError::Damaged("the member is not where the index of its archive says"));
        }
        if field(6) & 1 != 0 {
            return Err(UnpackError::EncryptedMember);
        }
        let start = self.header + 30 + field(26) + field(28);
        // Its own length has passed the archive's limits, and a hash may take several passes over it.
        let packed = from_range(archive, start..start + self.packed, self.slack + self.length * 16);
        let bytes = match field(8) {
            0 => packed,
            8 => inflate(&packed, |packed| Box::new(flate2::read::DeflateDecoder::new(packed))),
            9 => inflate(&packed, |packed| Box::new(deflate64::Deflate64Decoder::new(packed))),
            _ => return Err(UnpackError::UnknownMethod),
        };
        Ok(bytes.take(self.length))
    }

    /// All of what [`Self::open`] gave, if it is within the limits on text and has its checksum.
    pub fn read_whole(&self, bytes: &Bytes) -> Result<Vec<u8>> {
        if self.length > limits::TEXT_BYTES {
            return Err(Limit::Text.into());
        }
        if self.excess() > limits::TEXT_SLACK {
            return Err(Limit::Ratio.into());
        }
        let (whole, mut checksum) = (bytes.exactly(0, self.length)?, flate2::Crc::new());
        checksum.update(&whole);
        if checksum.sum() == self.checksum { Ok(whole) } else { Err(UnpackError::Damaged("its checksum is wrong")) }
    }
}

struct Metered<R> {
    inner: R,
    allowance: Allowance,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.allowance.spend(count).map_err(io::Error::other)?;
        Ok(count)
    }
}

impl<R: Seek> Seek for Metered<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.inner.stream_position()
    }
}
