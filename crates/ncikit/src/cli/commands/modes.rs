use std::process::ExitCode;

use ncikit::modes;

use crate::cli::arguments::{DeckArguments, ModelArguments, fraction};
use crate::cli::results::ResultFiles;
use crate::cli::{Console, Result};

/// Show where the light modes meet the beam modes, and how fast each resonance grows
///
/// The beam modes are those with |ν₁| ≤ 1, unless --aliases is given.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// In 3D, the plane of the third axis's k to work in, as a fraction of k_g [default: 0]
    #[arg(long, value_name = "K", value_parser = fraction, allow_hyphen_values = true)]
    k3: Option<f64>,
    /// Points on each axis, from k = 0 to 0.5 [default: 129]
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    files: ResultFiles,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let files = arguments.files.claim()?;
    let mut options = modes::Options::default();
    options.model = arguments.model.options();
    options.k3 = arguments.k3;
    options.points = arguments.points;
    let modes = modes::modes(&deck, &options)?;
    ResultFiles::write(&files, &modes, &|| modes.figure(), &|file| {
        modes.write_csv(file)
    })?;
    console.print(&modes)?;
    Ok(ExitCode::SUCCESS)
}
