use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::{Cli, Console, Result};

/// Print the script that lets a shell complete ncikit's commands and options
#[derive(clap::Args)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "ncikit", &mut script);
    console.print_text(&String::from_utf8(script)?)?;
    Ok(ExitCode::SUCCESS)
}
