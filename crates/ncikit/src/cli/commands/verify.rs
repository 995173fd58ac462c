use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::Figure;
use ncikit::verify::{self, Precision};

use crate::cli::arguments::{DeckArguments, ModelArguments, OutputArguments, fraction};
use crate::cli::console::{with_progress, wrote};
use crate::cli::{Console, Result};

/// Test the prediction in the built-in PIC engine, in a small box. Exits with 1 if they disagree
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Measure this mode, such as 28/64,8/32. May be repeated [default: the strongest]
    #[arg(long, allow_hyphen_values = true, value_parser = wavenumber)]
    k: Vec<Wavenumber>,
    /// Cells per axis, the drift first, such as 64,32 [default: a small box on the strongest band]
    #[arg(long, value_name = "N,N", value_delimiter = ',')]
    cells: Option<Vec<usize>>,
    /// Run for N steps, or until the plasma stops being linear [default: as the growth needs]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Allow so many times the usual work, to measure slower growth
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    effort: f64,
    /// The particles' precision
    #[arg(long, value_name = "f32|f64", default_value = "f64")]
    precision: Precision,
    /// Plot measured beside predicted growth, to a .png or .svg file
    #[arg(long, short = 'o', value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    files: OutputArguments,
}

/// Under this name, clap takes the list for one value.
type Wavenumber = Vec<f64>;

fn wavenumber(text: &str) -> std::result::Result<Wavenumber, &'static str> {
    text.split(',').map(fraction).collect()
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let plot = arguments.files.claim(&arguments.plot, Figure::FORMATS)?;
    let mut options = verify::Options::default();
    options.model = arguments.model.options();
    options.modes = arguments.k;
    options.cells = arguments.cells;
    options.steps = arguments.steps;
    options.effort = arguments.effort;
    options.precision = arguments.precision;

    let verification = with_progress("steps", |progress| {
        verify::verify(&deck, &options, progress)
    })?;
    console.print(&verification)?;
    if let Some(plot) = &plot {
        verification.figure().save(plot)?;
        wrote(plot);
    }
    let disagrees = !verification.agrees && !verification.inconclusive;
    Ok(ExitCode::from(u8::from(disagrees)))
}
