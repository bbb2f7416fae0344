//! `validate --release`: a verdict for each application, and then the causes.

use super::format::Format;
use super::{findings, github, sarif};
use crate::failure::{INVALID, SUCCESS, exit_code};
use crate::output::Output;
use crate::palette::{BAD, DOUBTFUL, GOOD, Palette};
use crate::remarks::remark;
use crate::signers::{REVOCATION_NOT_CHECKED, SIGNERS_NOT_CHECKED};
use xrml::text::printable;
use xrml::{Answer, Installs, Release, Severity};
use xrml_render::{application, installs};

const NONE: &str = "no deployment manifest (.application or .vsto) was found, spare copies aside; give the top of the published folder, and add --deep if the release is a zip inside it";

fn verdict(release: &Release, palette: Palette) -> String {
    let style = match release.installs() {
        Installs::Yes => GOOD,
        Installs::No => BAD,
        _ => DOUBTFUL,
    };
    format!("{} {}: {}", application(release), palette.paint(style, installs(release)), printable(release.file()))
}

pub fn write(releases: &[Release], format: Format, checks_signers: bool, out: &mut Output) -> u8 {
    let diagnostics = releases.iter().flat_map(Release::diagnostics);
    match format {
        Format::Json => releases.iter().for_each(|release| out.json(release)),
        Format::Sarif => sarif::write(diagnostics, &Vec::from_iter(releases.is_empty().then(|| NONE.into())), out),
        Format::Github => {
            releases.iter().for_each(|release| github::notice(&verdict(release, Palette(false)), out));
            github::write(diagnostics, out);
        }
        Format::Text => {
            releases.iter().for_each(|release| out.write(verdict(release, out.palette) + "\n"));
            findings::write(diagnostics, out);
            if releases.iter().any(Release::is_signed) {
                out.write(if checks_signers { REVOCATION_NOT_CHECKED } else { SIGNERS_NOT_CHECKED });
            }
        }
    }
    let has = |installs| releases.iter().any(|release| release.installs() == installs);
    if releases.is_empty() {
        out.flush();
        remark(Severity::Error, NONE);
    }
    match releases.is_empty() || has(Installs::No) {
        true => INVALID,
        false if has(Installs::Unknown) => exit_code(Answer::Unknown),
        false => SUCCESS,
    }
}
