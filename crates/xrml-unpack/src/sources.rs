//! Files and pipes as [`Bytes`].

use crate::bytes::{Allowance, Bytes, Source, copy_from};
use crate::error::{Limit, Result};
use crate::limits;
use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

const BLOCK: u64 = 1 << 16;

pub fn from_file<'a>(file: impl Read + Seek + 'a, length: u64) -> Bytes<'a> {
    from_range(file, 0..length, limits::FILE_SLACK)
}

pub(crate) fn from_range<'a>(file: impl Read + Seek + 'a, range: Range<u64>, slack: u64) -> Bytes<'a> {
    let length = range.end.saturating_sub(range.start);
    earning(File(RefCell::new(file)), length, slack).skip(range.start).take(length)
}

/// A pipe cannot seek, so all that has come from it is kept.
pub fn from_pipe<'a>(pipe: impl Read + 'a) -> Bytes<'a> {
    earning(Pipe(RefCell::new((pipe, Vec::new()))), BLOCK, limits::FILE_SLACK)
}

/// All that comes from a pipe.
pub fn read_pipe(mut pipe: impl Read) -> Result<Vec<u8>> {
    let mut kept = Vec::new();
    keep_until(u64::MAX, &mut pipe, &mut kept)?;
    Ok(kept)
}

fn keep_until(end: u64, pipe: &mut impl Read, kept: &mut Vec<u8>) -> Result<()> {
    pipe.take(end.min(limits::PIPE_BYTES).saturating_sub(kept.len() as u64)).read_to_end(kept)?;
    if kept.len() as u64 == limits::PIPE_BYTES && end > limits::PIPE_BYTES { Err(Limit::Pipe.into()) } else { Ok(()) }
}

fn earning<'a>(source: impl Source + 'a, length: u64, slack: u64) -> Bytes<'a> {
    let allowance = Allowance::new(slack, Limit::Ratio);
    let wage = length.min(BLOCK) * limits::RATIO;
    Bytes::new(Earning { source, allowance: allowance.clone(), wage, seen: RefCell::default() }, allowance)
}

/// Only a block that is read for the first time adds to the allowance, so neither padding nor a loop buys any work.
struct Earning<S> {
    source: S,
    allowance: Allowance,
    wage: u64,
    seen: RefCell<HashSet<u64>>,
}

impl<S: Source> Source for Earning<S> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let count = self.source.read_at(offset, buffer)?;
        if count > 0 && self.seen.borrow_mut().insert(offset / BLOCK) {
            self.allowance.earn(self.wage);
        }
        Ok(count)
    }
}

struct File<F>(RefCell<F>);

impl<F: Read + Seek> Source for File<F> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let mut file = self.0.borrow_mut();
        file.seek(SeekFrom::Start(offset))?;
        Ok(file.read(buffer)?)
    }
}

struct Pipe<P>(RefCell<(P, Vec<u8>)>);

impl<P: Read> Source for Pipe<P> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let (pipe, kept) = &mut *self.0.borrow_mut();
        keep_until(offset + buffer.len() as u64, pipe, kept)?;
        Ok(copy_from(kept, offset, buffer))
    }
}
