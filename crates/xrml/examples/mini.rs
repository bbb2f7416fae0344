//! What `xrml validate`, `query` and `diff` do, with the public interface alone.
//!
//! ```sh
//! cargo run -p xrml --example mini -- validate fixtures/published
//! cargo run -p xrml --example mini -- query fixtures/store Label "Perm(Alice, play, song)"
//! cargo run -p xrml --example mini -- diff fixtures/store fixtures/store/shop.xml
//! ```

use std::process::ExitCode;
use xrml::text::printable;
use xrml::{Answer, Error, Found, Policy, Remedy, Report, Validator, Warning, Wording};

/// This program's own words, where the library's would not say what to type.
struct Arguments;

impl Wording for Arguments {
    fn change(&self, remedy: &Remedy) -> Option<String> {
        let Remedy::TrustIssuer { issuer, .. } = remedy else { return None };
        Some(format!("giving {issuer} as the issuer to trust"))
    }
}

fn validate(path: &str) -> Result<bool, Error> {
    let mut verdicts = Vec::new();
    let take = |found: Found<Report>| match found.into_result() {
        Ok(report) => {
            println!("{}: {}", printable(report.file()), if report.is_valid() { "valid" } else { "invalid" });
            report.diagnostics().iter().filter(|one| !one.is_minor()).for_each(|one| println!("  {one}"));
            verdicts.push(report.is_valid());
        }
        Err(error) => {
            eprintln!("{}", printable(&error.to_string()));
            verdicts.push(false);
        }
    };
    let passed = Validator::new().validate_each(path, |report| report, take)?;
    println!("passed over: {} files and {} archives", passed.files(), passed.archives());
    verdicts.into_iter().reduce(|all, one| all && one).ok_or(Error::NoFiles)
}

fn load(path: &str, issuer: Option<&str>) -> Result<Policy, Error> {
    let builder = Policy::builder().licenses(path).wording(Arguments);
    let policy = issuer.into_iter().fold(builder, |builder, who| builder.trust_issuer(who)).build()?;
    policy.warnings().iter().for_each(|warning| eprintln!("warning: {}", printable(&warning.to_string())));
    Ok(policy)
}

fn query(path: &str, issuer: &str, question: &str) -> Result<bool, Error> {
    let outcome = load(path, Some(issuer))?.ask_notation(question)?;
    print!("{outcome}");
    outcome.cause_kind().iter().for_each(|kind| println!("\nAs data: {kind:?}, {:?}", outcome.remedies()));
    Ok(outcome.answer() == Answer::Yes)
}

fn diff(old: &str, new: &str) -> Result<bool, Error> {
    let (old, new) = (load(old, None)?, load(new, None)?);
    let changes = old.diff(&new);
    for change in &changes {
        let sign = if change.is_added() { '+' } else { '-' };
        println!("{sign} {}: {}", change.issuer().unwrap_or("nobody"), change.grant());
    }
    // A file that was skipped may hide a difference.
    let mut warnings = old.warnings().iter().chain(new.warnings());
    Ok(changes.is_empty() && !warnings.any(|warning| matches!(warning, Warning::Skipped { .. })))
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let result = match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["validate", path] => validate(path),
        ["query", path, issuer, question] => query(path, issuer, question),
        ["diff", old, new] => diff(old, new),
        _ => {
            eprintln!("usage: mini validate PATH | query PATH ISSUER QUESTION | diff OLD NEW");
            return ExitCode::from(2);
        }
    };
    result.map(|is_good| ExitCode::from(u8::from(!is_good))).unwrap_or_else(|error| {
        eprintln!("error: {}", printable(&error.to_string()));
        ExitCode::from(2)
    })
}

#[test]
fn it_gives_the_verdicts_of_the_command() {
    let [store, shop, published, missigned] = ["store", "store/shop.xml", "published", "missigned"]
        .map(|name| format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR")));
    let song = "Perm(Alice, play, song)";
    let good = [validate(&published), query(&store, "Label", song), diff(&store, &store)];
    let bad = [validate(&missigned), query(&store, "Club", song), diff(&store, &shop)];
    assert_eq!((good.map(Result::unwrap), bad.map(Result::unwrap)), ([true; 3], [false; 3]));
}
