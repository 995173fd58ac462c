use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::Figure;
use ncikit::scan::{self, Vary};

use crate::arguments::{DeckArguments, ModelArguments, OutputArguments};
use crate::console::{with_progress, write_json, wrote};
use crate::{Console, Result};

const FORMATS: &[&str] = &["csv", "json", "png", "svg"];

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
    /// Write the points to a .csv or .json file, or their plot to .png or .svg; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Draw the scan, to a .png or .svg file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Count the growth over this many steps [default: the run, or the plasma's time in the box]
    #[arg(long, value_name = "STEPS", allow_negative_numbers = true)]
    exposure: Option<f64>,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    files: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let mut outputs = Vec::from_iter(arguments.files.claim(&arguments.plot, Figure::FORMATS)?);
    for path in arguments.output {
        outputs.extend(arguments.files.claim(&Some(path), FORMATS)?);
    }
    let mut options = scan::Options::default();
    options.model = arguments.model.options();
    options.exposure = arguments.exposure;

    let scan = with_progress("scanning", |progress| {
        scan::scan(&deck, &arguments.vary, &options, progress)
    })?;
    console.print(&scan)?;
    for output in &outputs {
        match output.format(FORMATS)? {
            "csv" => output.write(|file| scan.write_csv(file))?,
            "json" => output.write(|file| write_json(file, &scan))?,
            _ => scan.figure().save(output)?,
        }
        wrote(output);
    }
    Ok(ExitCode::SUCCESS)
}
