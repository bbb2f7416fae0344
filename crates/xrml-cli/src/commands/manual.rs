use crate::failure::{Exit, Failure, SUCCESS};
use crate::output::Output;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  xrml completions bash > ~/.local/share/bash-completion/completions/xrml")]
pub struct CompletionsArgs {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

/// Print a man page
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  xrml man > xrml.1\n  xrml man query | man -l -")]
pub struct ManArgs {
    /// The command whose page to print [default: the page of xrml itself]
    command: Option<String>,
}

pub fn completions(args: CompletionsArgs, mut root: clap::Command, out: &mut Output) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut root, "xrml", &mut script);
    out.write(script);
    Ok(SUCCESS)
}

pub fn man(args: ManArgs, root: clap::Command, out: &mut Output) -> Exit {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let unknown = |name| Failure::Usage(format!("there is no command `{name}`; `xrml --help` lists them"));
    let command = args.command.map_or(Ok(&root), |name| root.find_subcommand(&name).ok_or_else(|| unknown(name)))?;
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone()).render(&mut page).map_err(Failure::writing("the page"))?;
    out.write(page);
    Ok(SUCCESS)
}
