//! One file against the size and the hashes that a manifest declares, as a stream.

use crate::files::{Input, Stream};
use std::io::{self, BufRead, BufReader, Read};
use xrml_xml::internal::Declared;

const LARGE_FILE_POINTER: &[u8] = b"version https://git-lfs.";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum LineEnd {
    Lf,
    CrLf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Comparison {
    Same,
    /// It would be the same with these line ends.
    WantsLineEnds(LineEnd),
    /// It is what Git LFS keeps in place of a file.
    Pointer,
    OtherSize(u64),
    OtherHash,
    Unreadable(String),
}

/// `advance` hears of the bytes that are read, each once.
pub(super) fn compare(input: &Input, declared: &Declared, advance: &dyn Fn(u64)) -> Comparison {
    let opened = input.open().map_err(io::Error::other);
    let compared = opened.and_then(|(stream, length)| Reading { stream, length, declared, advance, told: 0 }.compare());
    compared.unwrap_or_else(|error| Comparison::Unreadable(error.to_string()))
}

struct Reading<'a> {
    stream: Box<dyn Stream + 'a>,
    length: u64,
    declared: &'a Declared,
    advance: &'a dyn Fn(u64),
    told: u64,
}

impl Reading<'_> {
    fn compare(&mut self) -> io::Result<Comparison> {
        let (length, size) = (self.length, self.declared.size);
        let has_size = size.is_none_or(|size| size == length);
        if has_size && self.has_digests(None)? {
            return Ok(Comparison::Same);
        }
        // The sizes tell which way line ends can have gone, so the file is seldom read twice.
        let ways = [(LineEnd::Lf, length / 2..length), (LineEnd::CrLf, length + 1..length * 2 + 1)];
        for (ends, sizes) in ways {
            let is_possible = !self.declared.digests.is_empty() && size.is_none_or(|size| sizes.contains(&size));
            if is_possible && self.has_digests(Some(ends))? {
                return Ok(Comparison::WantsLineEnds(ends));
            }
        }
        let mut start = Vec::new();
        self.stream.rewind()?;
        self.stream.by_ref().take(LARGE_FILE_POINTER.len() as u64).read_to_end(&mut start)?;
        Ok(match has_size {
            _ if start == LARGE_FILE_POINTER => Comparison::Pointer,
            true => Comparison::OtherHash,
            false => Comparison::OtherSize(length),
        })
    }

    fn has_digests(&mut self, ends: Option<LineEnd>) -> io::Result<bool> {
        for digest in &self.declared.digests {
            let mut outcome = Ok(0);
            let is_right = digest.is_of(|sink| outcome = self.pour(ends, sink));
            let poured = outcome?;
            if !is_right || self.declared.size.is_some_and(|size| size != poured) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes the file to `sink`, with `ends` as its line ends if they are given. Returns the bytes written.
    fn pour(&mut self, ends: Option<LineEnd>, sink: &mut dyn FnMut(&[u8])) -> io::Result<u64> {
        self.stream.rewind()?;
        let mut source = BufReader::with_capacity(self.length.clamp(1, 1 << 18) as usize, &mut self.stream);
        let (mut read, mut written) = (0, 0);
        let mut write = |bytes: &[u8]| {
            written += bytes.len() as u64;
            sink(bytes);
        };
        let mut converter = ends.map(|ends| Converter { ends, holds_return: false });
        loop {
            let chunk = source.fill_buf()?;
            match &mut converter {
                Some(converter) => converter.convert(chunk, &mut write),
                None => write(chunk),
            }
            let count = chunk.len();
            if count == 0 {
                return Ok(written);
            }
            source.consume(count);
            read += count as u64;
            (self.advance)(read.saturating_sub(self.told));
            self.told = self.told.max(read);
        }
    }
}

struct Converter {
    ends: LineEnd,
    /// The last chunk ended with a carriage return, which may be half of a line end.
    holds_return: bool,
}

impl Converter {
    /// An empty chunk is the end of the file.
    fn convert(&mut self, chunk: &[u8], write: &mut impl FnMut(&[u8])) {
        if self.holds_return && !chunk.starts_with(b"\n") {
            write(b"\r");
        }
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', chunk) {
            let line = &chunk[start..end];
            write(line.strip_suffix(b"\r").unwrap_or(line));
            write(if self.ends == LineEnd::Lf { b"\n" } else { b"\r\n" });
            start = end + 1;
        }
        self.holds_return = chunk.ends_with(b"\r");
        write(&chunk[start..chunk.len() - usize::from(self.holds_return)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_are_converted_wherever_the_chunks_break() {
        let text = b"a\r\nb\n\r\r\nc\rd\r";
        for (ends, wanted) in [(LineEnd::Lf, &b"a\nb\n\r\nc\rd\r"[..]), (LineEnd::CrLf, b"a\r\nb\r\n\r\r\nc\rd\r")] {
            for size in 1..=text.len() {
                let (mut converter, mut converted) = (Converter { ends, holds_return: false }, Vec::new());
                for chunk in text.chunks(size).chain([&[][..]]) {
                    converter.convert(chunk, &mut |bytes| converted.extend_from_slice(bytes));
                }
                assert_eq!(converted, wanted, "{ends:?} in chunks of {size}");
            }
        }
    }
}
