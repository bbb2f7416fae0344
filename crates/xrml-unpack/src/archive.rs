//! Zip archives: the list of their members, and each member's bytes.

use crate::bytes::{Allowance, Bytes, Reader, Source, at_most, little_endian};
use crate::error::{CUT_SHORT, Limit, Result, UnpackError, Unprotected};
use crate::inflate::inflate;
use crate::limits;
use crate::sources::{from_file, from_range};
use crate::zip_layout::{HEADER_BYTES, HIDDEN, Listed, Located, locate};
use deflate64::Deflate64Decoder;
use flate2::bufread::DeflateDecoder;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use zip::read::Config;
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;

const NO_INDEX: UnpackError = UnpackError::Damaged("it is a zip archive that is cut short, or whose index is faulty");

const LONGER: UnpackError = UnpackError::Damaged("its length is not the one in the index of its archive");

/// A file in an archive. It keeps no hold on the archive, so each thread can open its own.
#[derive(Debug, Clone)]
pub struct Member {
    name: String,
    listed: Listed,
    located: Located,
    slack: u64,
}

/// Whether a zip with this start is a document, as those of Office and OpenDocument are, and no archive of files.
pub fn is_document(start: &[u8]) -> bool {
    let first = start.get(26..28).and_then(|length| start.get(30..30 + little_endian(length) as usize));
    let parts = ["[Content_Types].xml", "_rels/", "docProps/", "word/", "xl/", "ppt/", "visio/", "mimetype"];
    first.is_some_and(|name| {
        parts.iter().any(|part| name == part.as_bytes() || (part.ends_with('/') && name.starts_with(part.as_bytes())))
    })
}

/// The files, in the order of their names. Limits are judged by the sizes in the index, which no read goes past.
pub fn members(mut archive: impl Read + Seek, length: u64) -> Result<Vec<Member>> {
    let (names, entries): (Vec<_>, Vec<_>) = read_index(&mut archive)?.into_iter().unzip();
    let slack = (limits::FILE_SLACK * 64 / entries.len().max(1) as u64).min(limits::FILE_SLACK);
    let located = locate(&from_file(archive, length), &entries)?;
    let member = |((name, listed), located)| Member { name, listed, located, slack };
    let mut members: Vec<_> = names.into_iter().zip(entries).zip(located).map(member).collect();
    members.retain(|member| !member.name.ends_with('/') || member.length() > 0);
    members.sort_by(|a, b| a.name.split('/').cmp(b.name.split('/')));
    check(&members)?;
    Ok(members)
}

fn read_index(archive: impl Read + Seek) -> Result<Vec<(String, Listed)>> {
    let allowance = Allowance::new(limits::INDEX_BYTES, Limit::Index);
    let index = Metered { inner: BufReader::new(archive), allowance };
    let mut index = ZipIterable::try_new(index, Config::default()).map_err(|_| NO_INDEX)?;
    if index.len() > limits::MEMBERS {
        return Err(Limit::Members.into());
    }
    let mut entries = Vec::new();
    for entry in index.files().map_err(faulty_index)? {
        let entry = entry.map_err(faulty_index)?;
        // Many programs write UTF-8 and do not say so.
        let name = str::from_utf8(entry.name_raw()).map(Into::into).or_else(|_| entry.name()).map_err(faulty_index)?;
        let (header, packed, length) = (entry.header_start(), entry.compressed_size(), entry.size());
        let listed = Listed { entry: entry.central_header_start(), header, packed, length, checksum: entry.crc32() };
        entries.push((name.replace('\\', "/"), listed));
    }
    Ok(entries)
}

fn faulty_index(error: ZipError) -> UnpackError {
    let ZipError::Io(error) = error else { return NO_INDEX };
    Some(error.into()).filter(|error| matches!(error, UnpackError::Limit(_))).unwrap_or(NO_INDEX)
}

fn check(members: &[Member]) -> Result<()> {
    let total = |part: fn(&Member) -> u64| members.iter().map(part).fold(0, u64::saturating_add);
    let has = |start: &str| members.iter().any(|member| member.name.starts_with(start));
    Err(match () {
        _ if members.is_empty() => Unprotected::EmptyArchive.into(),
        _ if has("[Content_Types].xml") && ["word/", "xl/", "ppt/", "visio/"].into_iter().any(has) => {
            Unprotected::Office.into()
        }
        _ if total(Member::excess) > limits::ARCHIVE_SLACK => Limit::Ratio.into(),
        _ if total(Member::length) > limits::ARCHIVE_BYTES => Limit::ArchiveBytes.into(),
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
        self.listed.length
    }

    fn excess(&self) -> u64 {
        self.length().saturating_sub(self.listed.packed.saturating_mul(limits::RATIO))
    }

    /// A read that reaches the member's end fails unless its data ends there too.
    pub fn open<'a>(&self, archive: impl Read + Seek + 'a) -> Result<Bytes<'a>> {
        let (Located { data, method, is_encrypted }, length) = (self.located, self.length());
        if is_encrypted {
            return Err(UnpackError::EncryptedMember);
        }
        // Its own length has passed the archive's limits, and a hash may take several passes over it.
        let packed = from_range(archive, data..data + self.listed.packed, self.slack + length * 16);
        let bytes = match method {
            0 if length != self.listed.packed => return Err(LONGER),
            0 => packed,
            8 => inflate(&packed, |packed| {
                Box::new(Filling(DeflateDecoder::new(BufReader::new(packed)), DeflateDecoder::get_mut))
            }),
            9 => inflate(&packed, |packed| Box::new(Filling(Deflate64Decoder::new(packed), Deflate64Decoder::get_mut))),
            _ => return Err(UnpackError::UnknownMethod),
        };
        let exact = Exact { bytes: bytes.clone(), length };
        if length == 0 {
            exact.check_end()?;
        }
        Ok(bytes.derive(exact).take(length))
    }

    /// All of what [`Self::open`] gave, if it is within the limits on text and has its checksum.
    pub fn read_whole(&self, bytes: &Bytes) -> Result<Vec<u8>> {
        if self.length() > limits::TEXT_BYTES {
            return Err(Limit::Text.into());
        }
        if self.excess() > limits::TEXT_SLACK {
            return Err(Limit::Ratio.into());
        }
        let (whole, mut checksum) = (bytes.exactly(0, self.length())?, flate2::Crc::new());
        checksum.update(&whole);
        if checksum.sum() == self.listed.checksum {
            Ok(whole)
        } else {
            Err(UnpackError::Damaged("its checksum is wrong"))
        }
    }
}

/// Bytes that must have just this length.
struct Exact<'a> {
    bytes: Bytes<'a>,
    length: u64,
}

impl Exact<'_> {
    fn check_end(&self) -> Result<()> {
        if self.bytes.read_at(self.length, &mut [0])? == 0 { Ok(()) } else { Err(LONGER) }
    }
}

impl Source for Exact<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        match self.bytes.read_at(offset, at_most(buffer, self.length.saturating_sub(offset)))? {
            0 if offset < self.length => Err(CUT_SHORT),
            count if offset + count as u64 == self.length => self.check_end().map(|()| count),
            count => Ok(count),
        }
    }
}

/// A decoder, and the way to its input, of which it must leave too little for another member.
struct Filling<'a, D>(D, fn(&mut D) -> &mut BufReader<Reader<'a>>);

impl<D: Read> Read for Filling<'_, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        if count == 0 && !buffer.is_empty() {
            let rest = self.1(&mut self.0);
            if !rest.fill_buf()?.is_empty() && io::copy(&mut rest.take(HEADER_BYTES), &mut io::sink())? == HEADER_BYTES
            {
                return Err(io::Error::other(HIDDEN));
            }
        }
        Ok(count)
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
