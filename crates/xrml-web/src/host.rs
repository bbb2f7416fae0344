//! What the worker does for the library: it reads the user's files, and passes on the progress.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};
use xrml::Lent;

/// Each read of a large file is a round trip to the browser.
const BLOCK_BYTES: u64 = 64 << 10;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = host, catch)]
    fn read(file: usize, offset: f64, buffer: &mut [u8]) -> Result<usize, JsValue>;

    #[wasm_bindgen(js_namespace = host)]
    pub fn progress(done: usize, total: usize);
}

/// A file, by its place among those that were chosen.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub place: usize,
    pub length: u64,
    pub is_in_folder: bool,
}

impl Lent for Chosen {
    fn length(&self) -> u64 {
        self.length
    }

    fn open(&self) -> impl Read + Seek + 'static {
        BufReader::with_capacity(self.length.clamp(1, BLOCK_BYTES) as usize, Reader { file: *self, offset: 0 })
    }

    fn is_in_folder(&self) -> bool {
        self.is_in_folder
    }
}

struct Reader {
    file: Chosen,
    offset: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = read(self.file.place, self.offset as f64, buffer)
            .map_err(|_| io::Error::other("the browser may not read it, or it has changed since it was chosen"))?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => self.file.length.checked_add_signed(step),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
