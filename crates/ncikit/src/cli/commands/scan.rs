use std::process::ExitCode;

use ncikit::scan::{self, Vary};

use crate::cli::arguments::{DeckArguments, ModelArguments};
use crate::cli::console::with_progress;
use crate::cli::results::ResultFiles;
use crate::cli::{Console, Result};

/// Repeat the check over one or two settings, and find the least growth
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// A range (dt_over_dx=0.3:0.7:41, gamma=2:500:20:log) or a list (solver=yee,ckc); once or twice
    ///
    /// NAME is one of the deck's own keys, or a name from the native file whatever the deck.
    #[arg(long, required = true, value_name = "NAME=VALUES")]
    vary: Vec<Vary>,
    /// Count the growth over this many steps [default: the run, or the plasma's time in the box]
    #[arg(long, value_name = "STEPS", allow_negative_numbers = true)]
    exposure: Option<f64>,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    files: ResultFiles,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let outputs = arguments.files.claim()?;
    let mut options = scan::Options::default();
    options.model = arguments.model.options();
    options.exposure = arguments.exposure;

    let scan = with_progress("scanning", |progress| {
        scan::scan(&deck, &arguments.vary, &options, progress)
    })?;
    if !console.leads() {
        return Ok(ExitCode::SUCCESS);
    }
    console.print(&scan)?;
    ResultFiles::write(&outputs, &scan, &|| scan.figure(), &|file| {
        scan.write_csv(file)
    })?;
    Ok(ExitCode::SUCCESS)
}
