//! Timing whole processes.

use crate::Outcome;
use std::fmt;
use std::fs::{self, File};
use std::process::Command;
use std::time::Instant;

pub struct Measured {
    /// Of the fastest run.
    pub seconds: f64,
    pub mebibytes: f64,
    pub output: String,
}

/// Memory is taken from one more run, under GNU `time`, whose own start would blur short times.
pub fn measure(program: &str, arguments: &[&str], runs: usize) -> Outcome<Measured> {
    let scratch = tempfile::tempdir()?;
    let (output, peak) = (scratch.path().join("output"), scratch.path().join("peak"));
    let run = |command: &mut Command| -> Outcome<f64> {
        command.args(arguments).stdout(File::create(&output)?);
        let start = Instant::now();
        let status = command.status().map_err(|error| format!("cannot run {:?}: {error}", command.get_program()))?;
        if status.success() {
            Ok(start.elapsed().as_secs_f64())
        } else {
            Err(format!("{program} ended with {status}").into())
        }
    };
    let seconds =
        (0..runs).try_fold(f64::INFINITY, |best, _| run(&mut Command::new(program)).map(|time| time.min(best)))?;
    run(Command::new("/usr/bin/time").args(["-f", "%M", "-o"]).arg(&peak).arg(program))?;
    Ok(Measured {
        seconds,
        mebibytes: fs::read_to_string(peak)?.trim().parse::<f64>()? / 1024.,
        output: fs::read_to_string(output)?,
    })
}

impl Measured {
    pub fn records(&self) -> Outcome<Vec<serde_json::Value>> {
        Ok(self.output.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
    }
}

impl fmt::Display for Measured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3} s, {:.0} MiB", self.seconds, self.mebibytes)
    }
}
