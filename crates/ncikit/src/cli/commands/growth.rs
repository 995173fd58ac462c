use std::process::ExitCode;

use crate::cli::arguments::{DeckArguments, ModelArguments, fraction};
use crate::cli::{Console, Result};

/// Give the growth rate and frequency of one mode
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// The wavenumber as fractions of 2π/Δx, the drift first: 0.4375,0.25 or 28/64,8/32
    #[arg(long, required = true, allow_hyphen_values = true, action = clap::ArgAction::Set)]
    #[arg(value_delimiter = ',', value_parser = fraction)]
    k: Vec<f64>,
    #[command(flatten)]
    model: ModelArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    console.print(&ncikit::growth::growth(
        &deck,
        &arguments.k,
        &arguments.model.options(),
    )?)?;
    Ok(ExitCode::SUCCESS)
}
