//! The command line: arguments in, a library job, text or JSON out.
//!
//! It is part of the library so that the Python package can install the same command.

// It sets a job's options one by one, as a program outside this crate must.
#![allow(clippy::field_reassign_with_default)]

mod arguments;
mod commands;
mod console;
mod failure;
mod goal;
mod launcher;
#[cfg(feature = "mpi")]
mod mpi;
mod python;
mod results;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use clap::error::{ContextKind, ContextValue};

use commands::Command;
use console::Console;

/// Any fault: it is printed on standard error, and the exit status is 2.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Predicts the numerical Cherenkov instability of a particle-in-cell run from its input deck.
///
/// With no command, it checks the built-in deck `table1`: Table 1 of Xu et al., Comput. Phys.
/// Commun. 184, 2503 (2013).
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "Exit status: 0 for an answer, 1 where --fail-on is met or verify disagrees, 2 for an error."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print the result, or the error, as one JSON object
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// Use N threads [default: one for each core]
    #[arg(long, global = true, display_order = 101, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

fn run(cli: Cli) -> Result<ExitCode> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()
            .map_err(|cause| format!("--threads {threads}: {cause}"))?;
    }
    let command = cli.command.unwrap_or_else(Command::without_arguments);
    command.run(&Console { json: cli.json })
}

/// The command line, with a hint if a deck stands where the command should.
fn parse(words: Vec<OsString>) -> Result<Cli> {
    Cli::try_parse_from(words).or_else(|error| match error.get(ContextKind::InvalidSubcommand) {
        Some(ContextValue::String(word)) if Path::new(word).is_file() => Err(format!(
            "{word:?} is a file. Put a command before it, as in `ncikit check DECK`"
        )
        .into()),
        _ if error.use_stderr() => Err(error.into()),
        // The help or the version was asked for.
        _ => error.exit(),
    })
}

/// Runs a command line, whose first word is the program's name. It takes over the process: its
/// standard streams, its signals and its global thread pool.
pub fn main(words: Vec<OsString>) -> ExitCode {
    // Words that the parser refuses may ask for JSON too.
    let mut options = words.iter().take_while(|word| *word != "--");
    let json = options.any(|word| word == "--json");
    parse(words)
        .and_then(launcher::run)
        .unwrap_or_else(|error| {
            failure::report(&*error, &error, json);
            ExitCode::from(failure::STATUS)
        })
}
