//! Every benchmark of `docs/performance.md`. Each one checks its answers.
//!
//!     cargo run --release --manifest-path bench/Cargo.toml -- [questions] [scale] [xml] [validate] [startup] [release] [library] [requests]
//!
//! With no names it runs them all. `XRML_FILES` names a folder of signed licence files to use in place of the fixtures.

mod library;
mod process;
mod published;
mod requests;
mod workload;

use process::{Measured, measure};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use workload::Workload;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const SIZE: usize = 100_000;
const WORKLOADS: [fn(usize) -> Workload; 3] = [workload::store, workload::chain, workload::web];

struct Bench {
    project: PathBuf,
    scratch: tempfile::TempDir,
}

fn main() -> Outcome {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").canonicalize()?;
    if !Command::new(env!("CARGO")).args(["build", "--release", "--quiet"]).current_dir(&project).status()?.success() {
        return Err("the build failed".into());
    }
    let (bench, wanted) = (Bench { project, scratch: tempfile::tempdir()? }, Vec::from_iter(std::env::args().skip(1)));
    let all: [(&str, &dyn Fn() -> Outcome); 8] = [
        ("questions", &|| bench.questions()),
        ("scale", &|| bench.scale()),
        ("xml", &|| bench.xml()),
        ("validate", &|| bench.validate()),
        ("startup", &|| bench.startup()),
        ("release", &|| bench.release()),
        ("library", &|| library::run(SIZE)),
        ("requests", &|| requests::run(SIZE)),
    ];
    if let Some(unknown) = wanted.iter().find(|name| all.iter().all(|(known, _)| known != name)) {
        return Err(format!("there is no benchmark `{unknown}`").into());
    }
    all.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|w| w == name)).try_for_each(|(_, run)| run())
}

impl Bench {
    fn file(&self, name: &str, text: &str) -> Outcome<String> {
        let path = self.scratch.path().join(name);
        fs::write(&path, text)?;
        Ok(path.to_string_lossy().into())
    }

    fn xrml(&self, arguments: &[&str], runs: usize) -> Outcome<Measured> {
        measure(&self.project.join("target/release/xrml").to_string_lossy(), arguments, runs)
    }

    fn ask(&self, work: &Workload, licenses: &str) -> Outcome<Measured> {
        let questions = self.file("questions.txt", &work.question_lines())?;
        let flags = ["--trust-issuer", "root", "--batch", &questions, "--no-proof", "--format", "json"];
        let ours = self.xrml(&[&["query", licenses], &flags[..]].concat(), 5)?;
        work.check(ours.records()?.iter().map(|record| record["answer"].as_str().unwrap_or_default()))?;
        Ok(ours)
    }

    fn ask_notation(&self, work: &Workload) -> Outcome<Measured> {
        self.ask(work, &self.file("licenses.xrn", &work.notation())?)
    }

    fn questions(&self) -> Outcome {
        for work in WORKLOADS.map(|generate| generate(SIZE)) {
            let (ours, program) = (self.ask_notation(&work)?, self.file("program.pl", &work.prolog())?);
            let peer = measure(
                "swipl",
                &["-O", "--stack-limit=16g", "--table-space=16g", "-g", "main", "-t", "halt", &program],
                1,
            )?;
            work.check(peer.output.lines())?;
            println!("{}: xrml {ours}; SWI-Prolog {peer}; {:.1} times faster", work.name, peer.seconds / ours.seconds);
        }
        Ok(())
    }

    fn scale(&self) -> Outcome {
        for generate in WORKLOADS {
            let (work, small) = (generate(10 * SIZE), self.ask_notation(&generate(SIZE))?);
            let large = self.ask_notation(&work)?;
            let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
            println!("{} at 1,000,000: {large}; {time:.1} times the time and {memory:.1} times the memory", work.name);
        }
        Ok(())
    }

    fn xml(&self) -> Outcome {
        for size in [SIZE / 10, SIZE] {
            let (work, group) = (workload::store(size), self.file("group.xml", "")?);
            self.xrml(&["convert", &self.file("licenses.xrn", &work.notation())?, "--to", "mpeg21", "-o", &group], 1)?;
            println!(
                "store of {size} as one XML group of {} MiB: {}",
                fs::metadata(&group)?.len() >> 20,
                self.ask(&work, &group)?
            );
        }
        Ok(())
    }

    /// Copies are validated one by one, like any other files.
    fn validate(&self) -> Outcome {
        let source = std::env::var_os("XRML_FILES").map_or(self.project.join("fixtures/signed"), PathBuf::from);
        let mut originals: Vec<PathBuf> =
            fs::read_dir(source)?.map(|entry| entry.map(|e| e.path())).collect::<Result<_, _>>()?;
        originals.retain(|path| path.extension().is_some_and(|ending| ending == "xrm-ms"));
        originals.sort();
        let (folder, mut files) = (self.scratch.path().join("files"), Vec::new());
        fs::create_dir(&folder)?;
        for (number, original) in originals.iter().cycle().take(1500).enumerate() {
            files.push(folder.join(format!("{number}.xrm-ms")).to_string_lossy().into_owned());
            fs::copy(original, &files[number])?;
        }
        let ours = self.xrml(&["validate", &folder.to_string_lossy(), "--format", "json"], 9)?;
        if ours.records()?.iter().filter(|report| report["valid"] == true).count() != files.len() {
            return Err("a file was not found valid".into());
        }
        let peer = measure(
            "xmllint",
            &["--nonet", "--noout"].into_iter().chain(files.iter().map(String::as_str)).collect::<Vec<_>>(),
            9,
        )?;
        println!("validate {} files: xrml {ours}; xmllint, only parsing, {peer}", files.len());
        Ok(())
    }

    fn release(&self) -> Outcome {
        let site = self.scratch.path().join("site");
        let files = published::write(&site)?;
        let ours = self.xrml(&["validate", &site.to_string_lossy(), "--release", "--format", "json"], 3)?;
        if ours.records()?.first().is_none_or(|release| release["installs"] != "yes") {
            return Err("the release was not found to install".into());
        }
        let peer = measure("sha256sum", &Vec::from_iter(files.iter().map(String::as_str)), 3)?;
        println!(
            "release of {} files: xrml {ours}; sha256sum {peer}; {:.1} times faster",
            files.len(),
            peer.seconds / ours.seconds
        );
        Ok(std::fs::remove_dir_all(site)?)
    }

    fn startup(&self) -> Outcome {
        let fixture = |name: &str| self.project.join("fixtures/signed").join(name).to_string_lossy().into_owned();
        let (license, key) = (fixture("product.xrm-ms"), fixture("shop.pem"));
        let question = self.xrml(&["query", &license, "--trust-key", &key, "--ask", "Perm(Alice, play, song)"], 300)?;
        if !question.output.starts_with("yes") {
            return Err("the question was not answered yes".into());
        }
        let version = self.xrml(&["--version"], 300)?;
        println!("one question: {:.2} ms; --version: {:.2} ms", question.seconds * 1e3, version.seconds * 1e3);
        Ok(())
    }
}
