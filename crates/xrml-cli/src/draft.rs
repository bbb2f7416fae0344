//! Files that are written whole or not at all.

use crate::failure::INTERRUPTED;
use crate::windows::is_device;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A draft starts with this many zeros until it is whole. One that a crash leaves behind is then no licence file.
const HELD_BACK: usize = 4;

/// The draft that an interruption must remove.
fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove_if_interrupted() {
    // Without a handler, the draft is left behind and does no harm.
    let _ = ctrlc::set_handler(|| {
        let draft = unfinished();
        draft.iter().for_each(|path| drop(fs::remove_file(path)));
        std::process::exit(INTERRUPTED.into());
    });
}

/// Writes beside the file and then renames, so that the file is never partial.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if is_device(path) || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        let mut device = BufWriter::new(fs::OpenOptions::new().write(true).open(path)?);
        return write(&mut device).and_then(|()| device.flush());
    }
    let path =
        if existing.is_some() && path.is_symlink() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    remove_if_interrupted();
    let create = |name: &Path| {
        let mut unfinished = unfinished();
        File::create_new(name).inspect(|_| *unfinished = Some(name.into()))
    };
    let draft = tempfile::Builder::new().prefix(".xrml-").make_in(path.parent().unwrap_or(&path), create)?;
    existing.map_or(Ok(()), |metadata| draft.as_file().set_permissions(metadata.permissions()))?;
    let mut writer = BufWriter::with_capacity(1 << 16, Masked { file: draft.as_file(), start: Vec::new() });
    write(&mut writer)?;
    writer.into_inner()?.finish()?;
    // `persist` takes no long path on Windows.
    let mut draft = draft.into_temp_path();
    fs::rename(&draft, path).map(|()| draft.disable_cleanup(true))
}

struct Masked<'f> {
    file: &'f File,
    start: Vec<u8>,
}

impl Masked<'_> {
    fn finish(mut self) -> io::Result<()> {
        self.file.sync_data()?;
        self.file.rewind()?;
        self.file.write_all(&self.start)?;
        self.file.sync_all()
    }
}

impl Write for Masked<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match bytes.len().min(HELD_BACK - self.start.len()) {
            0 => self.file.write(bytes),
            held => {
                self.start.extend(&bytes[..held]);
                self.file.write_all(&[0; HELD_BACK][..held]).map(|()| held)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_draft_is_no_licence_file_and_a_failed_one_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, text) = (folder.path().join("shop.xrn"), "license (Shop, Member(Bob));\n".repeat(5000));
        let failed = replace_file(&path, |writer| {
            writer.write_all(text.as_bytes())?;
            let validation = xrml::Validator::new().validate(folder.path());
            assert_eq!((validation.reports().len(), validation.passed().files()), (0, 1));
            Err(io::Error::other("stopped"))
        });
        assert!(failed.is_err() && fs::read_dir(&folder).unwrap().next().is_none());
        replace_file(&path, |writer| writer.write_all(text.as_bytes())).unwrap();
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}
