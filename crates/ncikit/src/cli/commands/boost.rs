use std::process::ExitCode;

use ncikit::boost::{self, Options};

use crate::cli::arguments::DeckArguments;
use crate::cli::console::with_progress;
use crate::cli::results::ResultFiles;
use crate::cli::{Console, Result};

/// Find the boost that is fastest and still clean, with cost, gain and harm against the boost
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Call a run clean under this many e-foldings [default: if it suffers no harm]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    efolds: Option<f64>,
    /// The Lorentz factors to try besides the deck's own [default: from 1 to the wake's]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true)]
    boosts: Vec<f64>,
    #[command(flatten)]
    files: ResultFiles,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let files = arguments.files.claim()?;
    let mut options = Options::default();
    options.efolds = arguments.efolds;
    options.boosts = arguments.boosts;
    let boosts = with_progress("boosting", |progress| {
        boost::boost(&deck, &options, progress)
    })?;
    ResultFiles::write(&files, &boosts, &|| boosts.figure(), &|file| {
        boosts.write_csv(file)
    })?;
    console.print(&boosts)?;
    Ok(ExitCode::SUCCESS)
}
