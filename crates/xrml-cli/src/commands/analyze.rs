use crate::failure::{Exit, SUCCESS};
use crate::options::{Format, PolicyOptions};
use crate::output::Output;

/// Say how hard questions about the licences can be, and which licences nobody authorised
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  xrml analyze licenses/ --trust roots.xrn")]
pub struct Args {
    #[arg(long, value_enum, default_value_t)]
    /// How to print the result
    format: Format,
    #[command(flatten)]
    policy: PolicyOptions,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let analysis = args.policy.session()?.analyze();
    match args.format {
        Format::Text => out.write(analysis.to_string()),
        Format::Json => out.json(&analysis),
    }
    Ok(SUCCESS)
}
