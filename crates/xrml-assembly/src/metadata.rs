//! A .NET program's metadata: its streams, tables and heaps (ECMA-335, II.24).

use crate::error::{ProgramError, Read};
use crate::image::{Image, little_endian};
use crate::tables::Sizes;
use std::ops::Range;

const WHAT: &str = ".NET metadata";
const DAMAGED: ProgramError = ProgramError::Damaged(WHAT);
const LONGEST_NAME: u64 = 4096;
/// In the flags for heaps: four more bytes follow the counts of rows.
const EXTRA_DATA: u64 = 0x40;

pub(crate) struct Metadata<'i, 'd, 's> {
    image: &'i Image<'d, 's>,
    /// Such as `v4.0.30319`.
    pub version: &'d [u8],
    strings: Range<u64>,
    blobs: Range<u64>,
    tables: u64,
    sizes: Sizes,
}

fn before_nul(bytes: &[u8]) -> Read<&[u8]> {
    Ok(&bytes[..bytes.iter().position(|&byte| byte == 0).ok_or(DAMAGED)?])
}

impl<'i, 'd, 's> Metadata<'i, 'd, 's> {
    pub fn at(image: &'i Image<'d, 's>, start: u64) -> Read<Self> {
        let number = |offset, length| image.number(offset, length, WHAT);
        let version = image.bytes(start + 16, number(start + 12, 4)?.min(256), WHAT)?;
        if image.bytes(start, 4, WHAT)? != b"BSJB" {
            return Err(DAMAGED);
        }
        let (mut streams, mut offset) = (Vec::new(), start + 20 + version.len() as u64);
        for _ in 0..number(offset - 2, 2)? {
            let name = before_nul(image.bytes(offset + 8, 32.min(image.length.saturating_sub(offset + 8)), WHAT)?)?;
            let first = start + number(offset, 4)?;
            streams.push((name, first..first + number(offset + 4, 4)?));
            offset += 8 + (name.len() as u64 + 1).next_multiple_of(4);
        }
        // Obfuscators add false streams. With compressed tables the last of a name counts, and otherwise the first.
        let is_compressed = !streams.iter().any(|(name, _)| *name == b"#-");
        is_compressed.then(|| streams.reverse());
        let stream = |wanted: &[u8]| {
            let is_it = |name: &[u8]| if is_compressed { name == wanted } else { name.eq_ignore_ascii_case(wanted) };
            streams.iter().find(|(name, _)| is_it(name)).map(|(_, range)| range.clone())
        };
        let header = stream(if is_compressed { b"#~" } else { b"#-" }).ok_or(DAMAGED)?.start;
        let (mut sizes, present) = (Sizes { rows: [0; 64], heaps: number(header + 6, 1)? }, number(header + 8, 8)?);
        let counts = image.bytes(header + 24, 4 * u64::from(present.count_ones()), WHAT)?;
        for (table, count) in (0..64).filter(|table| present >> table & 1 == 1).zip(counts.chunks(4)) {
            sizes.rows[table] = little_endian(count);
        }
        let tables = header + 24 + counts.len() as u64 + if sizes.heaps & EXTRA_DATA == 0 { 0 } else { 4 };
        let [strings, blobs] = [&b"#Strings"[..], b"#Blob"].map(|name| stream(name).unwrap_or_default());
        Ok(Metadata { image, version, strings, blobs, tables, sizes })
    }

    pub fn count(&self, table: usize) -> u64 {
        self.sizes.rows[table]
    }

    /// The first `N` columns of some rows, which are counted from 1.
    pub fn rows<const N: usize>(&self, table: usize, rows: Range<u64>) -> Read<Vec<[u64; N]>> {
        if rows.start == 0 || rows.end > self.count(table) + 1 {
            return Err(DAMAGED);
        }
        let widths = Vec::from_iter(self.sizes.widths(table));
        let size: u64 = widths.iter().sum();
        let offset = self.tables + self.sizes.offset(table) + (rows.start - 1) * size;
        let columns = |mut row: &[u8]| {
            std::array::from_fn(|column| row.split_off(..widths[column] as usize).map_or(0, little_endian))
        };
        Ok(self.image.bytes(offset, (rows.end - rows.start) * size, WHAT)?.chunks(size as usize).map(columns).collect())
    }

    pub fn row<const N: usize>(&self, table: usize, row: u64) -> Read<[u64; N]> {
        self.rows(table, row..row + 1)?.pop().ok_or(DAMAGED)
    }

    /// Up to `most` bytes of a heap.
    fn within(&self, heap: &Range<u64>, index: u64, most: u64) -> Read<&'d [u8]> {
        let left = heap.end.checked_sub(heap.start + index).ok_or(DAMAGED)?;
        self.image.bytes(heap.start + index, most.min(left), WHAT)
    }

    pub fn string(&self, index: u64) -> Read<String> {
        let bytes = if index == 0 { &[] } else { before_nul(self.within(&self.strings, index, LONGEST_NAME)?)? };
        Ok(String::from_utf8_lossy(bytes).into_owned())
    }

    pub fn blob(&self, index: u64) -> Read<&'d [u8]> {
        if index == 0 {
            return Ok(&[]);
        }
        let (skipped, length) = match *self.within(&self.blobs, index, 4)? {
            [a @ ..0x80, ..] => (1, a.into()),
            [a @ ..0xc0, b, ..] => (2, little_endian(&[b, a & 0x3f])),
            [a @ ..0xe0, b, c, d] => (4, little_endian(&[d, c, b, a & 0x1f])),
            _ => return Err(DAMAGED),
        };
        Some(self.within(&self.blobs, index + skipped, length)?)
            .filter(|blob| blob.len() as u64 == length)
            .ok_or(DAMAGED)
    }
}
