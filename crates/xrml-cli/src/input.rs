//! Paths to files, and files to bytes.

use crate::failure::Failure;
use crate::output::{self, is_dash};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use xrml_syntax::internal::{Code, Decoded, Finding, Position, decode, is_binary, limits};
use xrml_syntax::{Diagnostic, Error, Severity};

pub struct Input {
    path: PathBuf,
    pub name: String,
    /// It was found in a folder, so it may be no licence file at all.
    pub in_folder: bool,
}

impl Input {
    pub fn named(path: &Path) -> Input {
        let name = if is_dash(path) { "<stdin>".into() } else { path.to_string_lossy().into_owned() };
        Input { path: path.into(), name, in_folder: false }
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Failure> {
        static STDIN_IS_READ: AtomicBool = AtomicBool::new(false);
        let is_stdin = is_dash(&self.path);
        if is_stdin && STDIN_IS_READ.swap(true, Ordering::Relaxed) {
            return Err(Failure::Usage("standard input can be read only once; give `-` once".into()));
        }
        let mut bytes = Vec::new();
        let read = match is_stdin {
            true => read_bounded(io::stdin().lock(), 0, &mut bytes),
            false => File::open(&self.path).and_then(|file| read_bounded(&file, file.metadata()?.len(), &mut bytes)),
        };
        read.map(|()| bytes).map_err(Failure::reading(&self.name))
    }

    /// The file's text, in whatever encoding it was saved.
    pub fn text(&self) -> Result<String, Failure> {
        let refuse = |finding: Box<Finding>| Error::single(&self.name, Position::START, *finding);
        let Decoded { text, findings } = decode(self.bytes()?).map_err(refuse)?;
        warn(findings.into_diagnostics(&self.name.as_str().into(), &text).iter());
        Ok(text)
    }
}

/// Stops after the start of a large file that is not text, and refuses one past the limit unread.
fn read_bounded(mut source: impl Read, length: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
    const START: u64 = 1 << 20;
    let too_large = || io::Error::other(format!("it is past the limit of {} GiB in a file", limits::FILE_BYTES >> 30));
    bytes.reserve_exact(length.min(START) as usize + 1);
    if (source.by_ref().take(START).read_to_end(bytes)? as u64) < START {
        return Ok(());
    }
    if is_binary(bytes) {
        return Ok(());
    }
    if length > limits::FILE_BYTES as u64 {
        return Err(too_large());
    }
    bytes.try_reserve_exact(length.saturating_sub(START) as usize + 1)?;
    source.take(limits::FILE_BYTES as u64).read_to_end(bytes)?;
    if bytes.len() > limits::FILE_BYTES { Err(too_large()) } else { Ok(()) }
}

/// The files that the paths stand for. Folders are searched recursively, in name order.
pub fn expand(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        if is_dash(path) || !path.is_dir() {
            inputs.push(Input::named(path));
            continue;
        }
        // Entries of one folder differ only in their names, and whole paths are quicker to get at.
        let by_name = |a: &walkdir::DirEntry, b: &walkdir::DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
        for entry in walkdir::WalkDir::new(path).follow_links(true).sort_by(by_name) {
            let path = match &entry {
                Ok(entry) => Some(entry.path()).filter(|_| entry.file_type().is_file()),
                // Reading it will report the problem. A link back to a folder above adds nothing.
                Err(error) => error.path().filter(|_| error.loop_ancestor().is_none()),
            };
            inputs.extend(path.map(|path| Input { in_folder: true, ..Input::named(path) }));
        }
    }
    inputs
}

/// Works on the files on every core, and keeps their order.
pub fn map<T: Send>(inputs: &[Input], what: &'static str, work: impl Fn(&Input) -> T + Sync) -> Vec<T> {
    let bar = output::progress(inputs.len(), 500, what);
    let step = |input| {
        bar.iter().for_each(|bar| bar.inc(1));
        work(input)
    };
    // A few files take less time than starting threads does.
    match (inputs.len() > 4).then(|| rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_BYTES).build()) {
        Some(Ok(pool)) => pool.install(|| inputs.par_iter().with_max_len(16).map(step).collect()),
        _ => inputs.iter().map(step).collect(),
    }
}

/// Does `side` on another thread, if one can be had, while this one does `main`.
pub fn beside<S: Send, M>(side: impl Fn() -> S + Sync, main: impl FnOnce() -> M) -> (S, M) {
    std::thread::scope(|scope| {
        let (thread, main) = (std::thread::Builder::new().spawn_scoped(scope, &side), main());
        (thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(&side), main)
    })
}

/// Shows warnings on one line each. Those that are only about style are left to `validate`.
pub fn warn<'a>(warnings: impl Iterator<Item = &'a Diagnostic>) {
    const SHOWN: usize = 20;
    let mut warnings = warnings.filter(|warning| warning.code() != Code::UnusedVariable.as_str());
    warnings.by_ref().take(SHOWN).for_each(|warning| output::remark(Severity::Warning, &warning.to_string()));
    let more = warnings.count();
    if more > 0 {
        output::remark(Severity::Warning, &format!("{more} more warnings; `xrml validate` shows them"));
    }
}
