//! One file against the size and the hashes that a manifest declares, as a stream.

use crate::files::{Input, Stream};
use std::io::{self, BufRead, BufReader, Read};
use xrml_dsig::internal::DeclaredDigest;
use xrml_xml::internal::Declared;

const LARGE_FILE_POINTER: &[u8] = b"version https://git-lfs.";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineEnd {
    Lf,
    CrLf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Comparison {
    Same,
    /// Only its size is not the declared one, and Windows ignores that.
    OnlySize(u64),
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
    let compared = input.open().map_err(io::Error::other).and_then(|(mut stream, length)| {
        compare_stream(&mut *stream, length, declared, &mut |chunk| advance(chunk.len() as u64))
    });
    compared.unwrap_or_else(|error| Comparison::Unreadable(error.to_string()))
}

/// `beside` gets the file's bytes as they are first hashed, if there is a hash.
pub(crate) fn compare_stream(
    stream: &mut dyn Stream,
    length: u64,
    declared: &Declared,
    beside: &mut dyn FnMut(&[u8]),
) -> io::Result<Comparison> {
    let has_size = declared.size.is_none_or(|size| size == length);
    if declared.digests.is_empty() || has_digests(stream, length, declared, None, beside)? {
        return Ok(if has_size { Comparison::Same } else { Comparison::OnlySize(length) });
    }
    // The sizes tell which way line ends can have gone, so the file is seldom read twice.
    for (ends, sizes) in [(LineEnd::Lf, length / 2..length), (LineEnd::CrLf, length + 1..length * 2 + 1)] {
        if declared.size.is_none_or(|size| sizes.contains(&size))
            && has_digests(stream, length, declared, Some(ends), &mut |_| {})?
        {
            return Ok(Comparison::WantsLineEnds(ends));
        }
    }
    let mut start = Vec::new();
    stream.rewind()?;
    stream.take(LARGE_FILE_POINTER.len() as u64).read_to_end(&mut start)?;
    Ok(match has_size {
        _ if start == LARGE_FILE_POINTER => Comparison::Pointer,
        true => Comparison::OtherHash,
        false => Comparison::OtherSize(length),
    })
}

/// With `ends` as its line ends, if they are given.
fn has_digests(
    stream: &mut dyn Stream,
    length: u64,
    declared: &Declared,
    ends: Option<LineEnd>,
    beside: &mut dyn FnMut(&[u8]),
) -> io::Result<bool> {
    let mut states = Vec::from_iter(declared.digests.iter().map(DeclaredDigest::start));
    let mut write = |bytes: &[u8]| states.iter_mut().for_each(|state| state.update(bytes));
    let mut converter = ends.map(|ends| Converter { ends, holds_return: false });
    stream.rewind()?;
    pour(stream, length, &mut |chunk| {
        beside(chunk);
        match &mut converter {
            Some(converter) => converter.convert(chunk, &mut write),
            None => write(chunk),
        }
    })?;
    Ok(declared.digests.iter().zip(states).all(|(digest, state)| digest.is_of(state)))
}

/// Writes all of a source of about this length to `sink`, and then an empty chunk.
pub(crate) fn pour(source: impl Read, length: u64, sink: &mut dyn FnMut(&[u8])) -> io::Result<()> {
    let mut source = BufReader::with_capacity(length.clamp(1, 1 << 18) as usize, source);
    loop {
        let chunk = source.fill_buf()?;
        sink(chunk);
        match chunk.len() {
            0 => return Ok(()),
            count => source.consume(count),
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
