//! What the shells of Windows leave to a program. Only `system` calls Windows, so the rest is tested everywhere.

mod command_line;
mod encoding;
mod system;
mod wildcards;

pub use encoding::{Care, escape_json};
pub use wildcards::{expand, has_wildcard};

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Component, Path, Prefix};
use std::sync::LazyLock;

/// Whether it is a name such as `NUL` or `CON`.
pub fn is_device(path: &Path) -> bool {
    let whole = std::path::absolute(path).unwrap_or_default();
    let is_its_prefix =
        |part| matches!(part, Component::Prefix(prefix) if matches!(prefix.kind(), Prefix::DeviceNS(_)));
    whole.file_name().is_none() && whole.components().any(is_its_prefix)
}

/// A stream that is no console is taken to be read by the program that started this one.
pub fn care_for(stream: &impl IsTerminal) -> Care {
    // Finding the parent lists every process, so it is done once for both streams.
    static FOR_PARENT: LazyLock<Care> =
        LazyLock::new(|| system::parent_name().map_or(Care::None, |name| Care::for_reader(&name)));
    if stream.is_terminal() { Care::None } else { *FOR_PARENT }
}

/// The program's arguments, as the user meant them.
pub fn arguments() -> Vec<OsString> {
    let given: Vec<OsString> = std::env::args_os().collect();
    let line = given.iter().all(|argument| argument.to_str().is_some()).then(system::command_line).flatten();
    let Some(line) = line else { return given };
    given.into_iter().take(1).chain(command_line::split(&line).into_iter().map(OsString::from)).collect()
}
