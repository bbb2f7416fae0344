//! Standard output, or the file that is given in its place.

use crate::draft::replace_file;
use crate::failure::Failure;
use crate::palette::Palette;
use crate::paths::is_dash;
use crate::windows::{Care, care_for, escape_json};
use anstream::{AutoStream, ColorChoice};
use serde::Serialize;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use xrml::text::write_json;

/// Standard output. A closed pipe is not an error, and does not change the exit code: that must stay the answer's.
pub struct Output {
    sink: BufWriter<Box<dyn Write>>,
    care: Care,
    error: Option<io::Error>,
    pub palette: Palette,
}

impl Output {
    pub fn new() -> Output {
        let coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        let sink: Box<dyn Write> = if coloured { Box::new(anstream::stdout()) } else { Box::new(io::stdout()) };
        let (sink, care) = (BufWriter::with_capacity(32 << 10, sink), care_for(&io::stdout()));
        Output { sink, care, error: None, palette: Palette(coloured) }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        if self.error.is_none() {
            self.error = self.sink.write_all(&self.care.apply(bytes.as_ref())).err();
        }
    }

    pub fn json(&mut self, value: &impl Serialize) {
        let mut line = Vec::new();
        json_line(&mut line, value);
        self.write(line);
    }

    pub fn is_closed(&self) -> bool {
        self.error.is_some()
    }

    /// Sends what has been written, so that a remark on standard error comes after it.
    pub fn flush(&mut self) {
        self.error = self.error.take().or_else(|| self.sink.flush().err());
    }

    pub fn finish(&mut self) -> Result<(), Failure> {
        self.flush();
        let error = self.error.take().filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
        error.map_or(Ok(()), |error| Err(Failure::writing("standard output")(error)))
    }

    /// Writes a command's whole result to the file, if one is given.
    pub fn deliver(&mut self, text: &str, file: Option<&Path>) -> Result<(), Failure> {
        match file.filter(|path| !is_dash(path)) {
            Some(path) => replace_file(path, |file| file.write_all(text.as_bytes()))
                .map_err(Failure::writing(&path.to_string_lossy())),
            None => {
                self.care = self.care.for_document(text);
                self.write(text);
                Ok(())
            }
        }
    }

    /// The same for JSON, which is written as it is made.
    pub fn deliver_json(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        file: Option<&Path>,
    ) -> Result<(), Failure> {
        let write = |sink: &mut dyn Write| if cfg!(windows) { write(&mut AsciiJson(sink)) } else { write(sink) };
        match file.filter(|path| !is_dash(path)) {
            Some(path) => replace_file(path, write).map_err(Failure::writing(&path.to_string_lossy())),
            None => {
                self.error = write(&mut self.sink).err();
                Ok(())
            }
        }
    }
}

pub fn json_line(line: &mut Vec<u8>, value: &impl Serialize) {
    let start = line.len();
    // Our records have only string keys, and a vector takes every write, so this cannot fail.
    let _ = write_json(&mut *line, value);
    if cfg!(windows) && !line[start..].is_ascii() {
        let json = line.split_off(start);
        line.extend(escape_json(&String::from_utf8_lossy(&json)).bytes());
    }
    line.push(b'\n');
}

/// Each write must be whole characters, as a serializer's are.
struct AsciiJson<'w>(&'w mut dyn Write);

impl Write for AsciiJson<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let escaped = (!bytes.is_ascii()).then(|| escape_json(&String::from_utf8_lossy(bytes)));
        self.0.write_all(escaped.as_ref().map_or(bytes, String::as_bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
