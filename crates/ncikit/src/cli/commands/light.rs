use std::process::ExitCode;

use ncikit::light;

use crate::cli::arguments::DeckArguments;
use crate::cli::results::ResultFiles;
use crate::cli::{Console, Result};

/// Show what the scheme costs a laser: errors in the speed of light, and what the filters leave
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// A wavelength in the deck's units and the simulation's frame [default: the deck's laser's]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    wavelength: Option<f64>,
    /// Angles from the drift's axis, in degrees [default: 0,15,30,45,90]
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    angles: Vec<f64>,
    /// In 3D, the plane of the angles: degrees from the second axis towards the third
    #[arg(
        long,
        value_name = "DEGREES",
        default_value_t = 0.0,
        allow_hyphen_values = true
    )]
    azimuth: f64,
    #[command(flatten)]
    files: ResultFiles,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let files = arguments.files.claim()?;
    let mut options = light::Options::default();
    options.wavelength = arguments.wavelength;
    options.angles = arguments.angles;
    options.azimuth = arguments.azimuth;
    let light = light::light(&deck, &options)?;
    ResultFiles::write(&files, &light, &|| light.figure(), &|file| {
        light.write_csv(file)
    })?;
    console.print(&light)?;
    Ok(ExitCode::SUCCESS)
}
