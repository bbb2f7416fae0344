use crate::failure::{Exit, SUCCESS, exit_code};
use crate::options::{Format, PolicyOptions};
use crate::output::Output;
use crate::remarks::remark;
use xrml::{Answer, Filter, Severity};

/// List the conclusions that hold
///
/// A line that starts with `forall` stands for all its instances; any other can be pasted into --ask.
/// The exit code is 3 if the list is incomplete, and 4 if the licences contradict each other.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml list licenses/ --trust roots.xrn --who Alice
  xrml list licenses/ --trust roots.xrn --right play --resource song")]
pub struct Args {
    /// Only what this principal may do
    #[arg(long, value_name = "P")]
    who: Option<String>,
    /// Only this right
    #[arg(long, value_name = "R")]
    right: Option<String>,
    /// Only this resource
    #[arg(long, value_name = "X")]
    resource: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    policy: PolicyOptions,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let mut filter = args.who.iter().fold(Filter::default(), |filter, who| filter.who(who));
    filter = args.right.iter().fold(filter, |filter, right| filter.right(right));
    filter = args.resource.iter().fold(filter, |filter, resource| filter.resource(resource));
    let listing = args.policy.session()?.list(&filter)?;
    for conclusion in listing.conclusions() {
        let answer = conclusion.answer();
        match args.format {
            Format::Text => {
                let labels: String = conclusion.labels().iter().map(|label| format!("  # {label}")).collect();
                out.write(out.palette.answer(answer, &format!("{answer:<12}{}{labels}\n", conclusion.text())));
            }
            Format::Json => out.json(conclusion),
        }
    }
    out.flush();
    listing.notes().iter().for_each(|note| remark(Severity::Warning, note));
    if !args.policy.has_roots() {
        remark(Severity::Warning, "no roots were given, so nothing holds; `xrml query` suggests some for any question");
    }
    if listing.has_conflict() {
        remark(Severity::Warning, "the licences and roots contradict each other; `xrml query` shows where");
        return Ok(exit_code(Answer::Conflict));
    }
    listing.incomplete().inspect(|why| remark(Severity::Warning, &format!("the list is incomplete: {why}")));
    Ok(if listing.incomplete().is_some() { exit_code(Answer::Unknown) } else { SUCCESS })
}
