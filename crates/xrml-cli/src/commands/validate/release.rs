//! `validate --release`: a verdict for each application, and then the causes.

use super::format::Format;
use super::{findings, github, sarif};
use crate::failure::{INVALID, SUCCESS, exit_code};
use crate::output::Output;
use crate::palette::{BAD, DOUBTFUL, GOOD, Palette};
use crate::remarks::{found_nothing, passed_over, remark, warn_of_archives};
use crate::signers::{REVOCATION_NOT_CHECKED, SIGNERS_NOT_CHECKED};
use xrml::text::printable;
use xrml::{Answer, Installs, Passed, Release, Severity};
use xrml_render::{application, installs};

const NONE: &str = "no deployment manifest (.application or .vsto) was found, spare copies aside; give the top of the published folder";

fn verdict(release: &Release, palette: Palette) -> String {
    let style = match release.installs() {
        Installs::Yes => GOOD,
        Installs::No => BAD,
        _ => DOUBTFUL,
    };
    format!("{} {}: {}", application(release), palette.paint(style, installs(release)), printable(release.file()))
}

pub fn write(releases: &[Release], passed: Passed, format: Format, checks_signers: bool, out: &mut Output) -> u8 {
    let diagnostics = releases.iter().flat_map(Release::diagnostics);
    let none = releases.is_empty().then(|| found_nothing(NONE, passed));
    match format {
        Format::Json => releases.iter().for_each(|release| out.json(release)),
        Format::Sarif => sarif::write(diagnostics, &Vec::from_iter(none.clone()), out),
        Format::Github => {
            releases.iter().for_each(|release| github::notice(&verdict(release, Palette(false)), out));
            github::write(diagnostics, out);
        }
        Format::Text => {
            releases.iter().for_each(|release| out.write(verdict(release, out.palette) + "\n"));
            findings::write(diagnostics, out);
            // A file that Windows does not ask for needs no action, but an archive may hold another release.
            if none.is_none() && passed.archives() > 0 {
                out.write(passed_over(passed));
            }
            if releases.iter().any(Release::is_signed) {
                out.write(if checks_signers { REVOCATION_NOT_CHECKED } else { SIGNERS_NOT_CHECKED });
            }
        }
    }
    let has = |installs| releases.iter().any(|release| release.installs() == installs);
    out.flush();
    match none {
        Some(message) => remark(Severity::Error, &message),
        None if format != Format::Text => warn_of_archives(passed.archives()),
        None => {}
    }
    match releases.is_empty() || has(Installs::No) {
        true => INVALID,
        false if has(Installs::Unknown) => exit_code(Answer::Unknown),
        false => SUCCESS,
    }
}
