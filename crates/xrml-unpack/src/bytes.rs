//! Bytes that can be read at any offset, wherever they come from.

use crate::error::{CUT_SHORT, Limit, Result};
use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::rc::Rc;

pub(crate) trait Source {
    /// May fill only the start of `buffer`. It gives 0 at the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize>;

    fn length(&self) -> Result<u64> {
        let (mut buffer, mut length) = (vec![0; 1 << 16], 0);
        while let count @ 1.. = self.read_at(length, &mut buffer)? {
            length += count as u64;
        }
        Ok(length)
    }
}

impl Source for Vec<u8> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        Ok(copy_from(self, offset, buffer))
    }
}

pub(crate) fn copy_from(bytes: &[u8], offset: u64, buffer: &mut [u8]) -> usize {
    let rest = &bytes[offset.min(bytes.len() as u64) as usize..];
    let count = rest.len().min(buffer.len());
    buffer[..count].copy_from_slice(&rest[..count]);
    count
}

/// The start of `buffer`, of no more than `most` bytes.
pub(crate) fn at_most(buffer: &mut [u8], most: u64) -> &mut [u8] {
    let count = most.min(buffer.len() as u64) as usize;
    &mut buffer[..count]
}

pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A number of bytes that may still be worked on. Its clones share it.
#[derive(Clone)]
pub(crate) struct Allowance(Rc<Cell<u64>>, Limit);

impl Allowance {
    pub fn new(bytes: u64, limit: Limit) -> Self {
        Allowance(Rc::new(Cell::new(bytes)), limit)
    }

    pub fn earn(&self, bytes: u64) {
        self.0.set(self.0.get().saturating_add(bytes));
    }

    pub fn spend(&self, bytes: usize) -> Result<()> {
        self.0.set(self.0.get().checked_sub(bytes as u64).ok_or(self.1)?);
        Ok(())
    }
}

/// A file, or a part of one. All that is made from one file draws on one allowance, so no nesting multiplies the work.
#[derive(Clone)]
pub struct Bytes<'a> {
    source: Rc<dyn Source + 'a>,
    start: u64,
    length: Option<u64>,
    pub(crate) allowance: Allowance,
}

impl<'a> Bytes<'a> {
    pub(crate) fn new(source: impl Source + 'a, allowance: Allowance) -> Self {
        Bytes { source: Rc::new(source), start: 0, length: None, allowance }
    }

    pub(crate) fn derive(&self, source: impl Source + 'a) -> Self {
        Bytes::new(source, self.allowance.clone())
    }

    pub(crate) fn skip(&self, count: u64) -> Self {
        let length = self.length.map(|length| length.saturating_sub(count));
        Bytes { start: self.start.saturating_add(count), length, ..self.clone() }
    }

    pub(crate) fn take(&self, count: u64) -> Self {
        Bytes { length: Some(self.length.map_or(count, |length| length.min(count))), ..self.clone() }
    }

    pub(crate) fn length(&self) -> Result<u64> {
        self.length.map_or_else(|| Ok(self.source.length()?.saturating_sub(self.start)), Ok)
    }

    /// `None` for a pipe, whose end only reading it all would find.
    pub(crate) fn known_length(&self) -> Option<u64> {
        self.length
    }

    /// Whether any of the signs stands near either end.
    pub(crate) fn shows(&self, signs: &[impl AsRef<[u8]>]) -> Result<bool> {
        const NEAR: u64 = 2 << 20;
        let far_end = self.length()?.checked_sub(NEAR).filter(|&start| start > 0);
        for start in [0].into_iter().chain(far_end) {
            let part = self.up_to(start, NEAR)?;
            if signs.iter().any(|sign| memchr::memmem::find(&part, sign.as_ref()).is_some()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(crate) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let buffer = at_most(buffer, self.length.unwrap_or(u64::MAX).saturating_sub(offset));
        let Some(offset) = self.start.checked_add(offset).filter(|&at| at < 1 << 62 && !buffer.is_empty()) else {
            return Ok(0);
        };
        let count = self.source.read_at(offset, buffer)?;
        self.allowance.spend(count)?;
        Ok(count)
    }

    /// Fewer than `count` bytes only at the end.
    pub fn up_to(&self, offset: u64, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(1 << 16) as usize);
        self.skip(offset).reader().take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn exactly(&self, offset: u64, count: u64) -> Result<Vec<u8>> {
        Some(self.up_to(offset, count)?).filter(|bytes| bytes.len() as u64 == count).ok_or(CUT_SHORT)
    }

    pub(crate) fn u32_at(&self, offset: u64) -> Result<u64> {
        Ok(little_endian(&self.exactly(offset, 4)?))
    }

    pub(crate) fn starts_with(&self, magic: &[u8]) -> Result<bool> {
        Ok(self.up_to(0, magic.len() as u64)? == magic)
    }

    /// Whether `needle` stands anywhere in it.
    pub(crate) fn contains(&self, needle: &[u8]) -> Result<bool> {
        let (mut window, mut buffer, mut offset) = (Vec::new(), vec![0; 1 << 16], 0);
        while let count @ 1.. = self.read_at(offset, &mut buffer)? {
            window.drain(..window.len().saturating_sub(needle.len()));
            window.extend_from_slice(&buffer[..count]);
            offset += count as u64;
            if memchr::memmem::find(&window, needle).is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn reader(&self) -> Reader<'a> {
        Reader { bytes: self.clone(), offset: 0 }
    }
}

pub struct Reader<'a> {
    bytes: Bytes<'a>,
    offset: u64,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read_at(self.offset, buffer).map_err(io::Error::other)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Seek for Reader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
            SeekFrom::End(step) => self.bytes.length().map_err(io::Error::other)?.checked_add_signed(step),
        };
        self.offset = offset.ok_or_else(|| io::Error::other(CUT_SHORT))?;
        Ok(self.offset)
    }
}
