mod archives;
mod authors;
mod batch;
mod diff;
mod editions;
mod escaping;
mod findings;
mod habits;
mod json;
mod manual;
mod peers;
mod release;
mod show;
mod signers;
mod signing;

use std::io::Write;
use std::process::{Command, Stdio};
use tempfile::NamedTempFile;

const PROJECT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const STORE: &str = "fixtures/store --trust-issuer Label";

struct Run {
    code: i32,
    out: String,
    err: String,
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xrml"));
    command.args(shlex::split(arguments).unwrap()).current_dir(PROJECT).env_remove("CLICOLOR_FORCE");
    command
}

fn run(command: &mut Command, input: &str) -> Run {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, err }
}

fn xrml(arguments: &str) -> Run {
    run(&mut command(arguments), "")
}

/// A file that lasts as long as the value, and shows as its quoted path.
struct Scratch(NamedTempFile);

impl Scratch {
    fn new(content: impl AsRef<[u8]>) -> Self {
        let mut file = NamedTempFile::new().unwrap();
        file.write_all(content.as_ref()).unwrap();
        Scratch(file)
    }
}

impl std::fmt::Display for Scratch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "'{}'", self.0.path().display())
    }
}

fn project_file(name: &str) -> String {
    std::fs::read_to_string(format!("{PROJECT}/{name}")).unwrap().replace("\r\n", "\n")
}
