//! Protected mail ([MS-OXORMMS]): one zlib stream, cut into blocks, that holds a compound file.

use crate::bytes::{Bytes, Reader, at_most, little_endian};
use crate::error::{CUT_SHORT, Result, UnpackError};
use crate::inflate::inflate;
use flate2::read::ZlibDecoder;
use std::io::{self, BufRead, BufReader, Read};

pub(crate) const MAGIC: &[u8] = b"\x76\xe8\x04\x60\xc4\x11\xe3\x86";
const BLOCK_MARK: u64 = 0xfa0;
const FAULTY_HEADER: UnpackError = UnpackError::Damaged("a block of the message has a faulty header");

pub(crate) fn compound_file<'a>(message: &Bytes<'a>) -> Bytes<'a> {
    inflate(&message.skip(MAGIC.len() as u64), |blocks| {
        Box::new(Unpacked(ZlibDecoder::new(Blocks { blocks: BufReader::new(blocks), left: 0, is_faulty: false })))
    })
}

/// Fails if the last block is cut short. It reads only their headers.
pub(crate) fn check_blocks(message: &Bytes) -> Result<()> {
    let (length, mut offset) = (message.length()?, MAGIC.len() as u64);
    while offset < length && message.u32_at(offset)? == BLOCK_MARK {
        offset += 12 + message.u32_at(offset + 8)?;
    }
    if offset > length { Err(CUT_SHORT) } else { Ok(()) }
}

/// Reports a faulty header only after all that the blocks before it hold.
struct Unpacked<'a>(ZlibDecoder<Blocks<'a>>);

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer) {
            Ok(0) | Err(_) if self.0.get_ref().is_faulty => Err(io::Error::other(FAULTY_HEADER)),
            outcome => outcome,
        }
    }
}

/// The data of the blocks, without their headers, up to the first faulty one.
struct Blocks<'a> {
    blocks: BufReader<Reader<'a>>,
    left: u64,
    is_faulty: bool,
}

impl Read for Blocks<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            if self.is_faulty || self.blocks.fill_buf()?.is_empty() {
                return Ok(0);
            }
            let mut header = [0; 12];
            // The decoder may still hold output, which it gives up only at the end of its input.
            match self.blocks.read_exact(&mut header) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(0),
                outcome => outcome?,
            }
            if header == [0; 12] {
                return Ok(0);
            }
            if little_endian(&header[..4]) != BLOCK_MARK {
                self.is_faulty = true;
                return Ok(0);
            }
            self.left = little_endian(&header[8..]);
        }
        let count = self.blocks.read(at_most(buffer, self.left))?;
        self.left -= count as u64;
        Ok(count)
    }
}
