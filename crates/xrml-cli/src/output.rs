//! Standard output, and files that are written whole or not at all.

use crate::failure::Failure;
use crate::palette::Palette;
use crate::paths::is_dash;
use crate::windows::{Care, care_for, escape_json, is_device};
use anstream::{AutoStream, ColorChoice};
use serde::Serialize;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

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
            Some(path) => replace_file(path, text).map_err(Failure::writing(&path.to_string_lossy())),
            None => {
                self.care = self.care.for_document(text);
                self.write(text);
                Ok(())
            }
        }
    }
}

pub fn json_line(line: &mut Vec<u8>, value: &impl Serialize) {
    let start = line.len();
    // Our records have only string keys, and a vector takes every write, so this cannot fail.
    let _ = serde_json::to_writer(&mut *line, value);
    if cfg!(windows) && !line[start..].is_ascii() {
        let json = line.split_off(start);
        line.extend(escape_json(&String::from_utf8_lossy(&json)).bytes());
    }
    line.push(b'\n');
}

/// Writes beside the file and then renames, so that the file is never partial.
fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if is_device(path) || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::OpenOptions::new().write(true).open(path)?.write_all(text.as_bytes());
    }
    let path =
        if existing.is_some() && path.is_symlink() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let create = |name: &Path| fs::File::create_new(name);
    let mut draft = tempfile::Builder::new().prefix(".xrml-").make_in(path.parent().unwrap_or(&path), create)?;
    existing.map_or(Ok(()), |metadata| draft.as_file().set_permissions(metadata.permissions()))?;
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    // `persist` takes no long path on Windows.
    let mut draft = draft.into_temp_path();
    fs::rename(&draft, path).map(|()| draft.disable_cleanup(true))
}
