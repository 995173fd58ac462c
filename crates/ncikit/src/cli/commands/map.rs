use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::Figure;
use ncikit::map::{self, Map};

use crate::cli::arguments::{DeckArguments, ModelArguments, OutputArguments};
use crate::cli::console::{with_progress, wrote};
use crate::cli::{Console, Result};

/// Write the growth over all k, as an array or a picture
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// A picture (.png, .svg) or an array of the growth per step (.npy, .csv, .h5)
    #[arg(short, long, value_name = "FILE", required_unless_present = "plot")]
    output: Option<PathBuf>,
    /// A picture (.png, .svg), beside the array or alone
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Points on each axis, from k = 0 to 0.5 [default: 257, and 65 for an array in 3D]
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Draw the growth on a logarithmic scale, which shows the weak bands
    #[arg(long)]
    log: bool,
    /// Draw the curves on which light meets each beam mode
    #[arg(long)]
    resonances: bool,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    files: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let output = arguments
        .files
        .claim(&arguments.output, &[Figure::FORMATS, Map::FORMATS].concat())?;
    let plot = arguments.files.claim(&arguments.plot, Figure::FORMATS)?;
    let outputs = output.into_iter().chain(plot);
    let (pictures, arrays): (Vec<_>, Vec<_>) =
        outputs.partition(|output| output.format(Figure::FORMATS).is_ok());
    let mut options = map::Options::default();
    options.model = arguments.model.options();
    options.points = arguments.points;
    options.log = arguments.log;
    options.resonances = arguments.resonances;
    if pictures.is_empty() && (options.log || options.resonances) {
        return Err("--log and --resonances change a picture only: add --plot FILE".into());
    }

    let mut summary = None;
    for output in &arrays {
        let map = with_progress("mapping", |progress| map::map(&deck, &options, progress))?;
        if console.leads() {
            map.save(output)?;
            wrote(output);
        }
        summary = Some(map.summary);
    }
    if !pictures.is_empty() {
        let picture = with_progress("drawing", |progress| {
            map::picture(&deck, &options, progress)
        })?;
        for output in pictures.iter().filter(|_| console.leads()) {
            picture.figure.save(output)?;
            wrote(output);
        }
        summary = summary.or(Some(picture.summary));
    }
    console.print(&summary.expect("a file is required"))?;
    Ok(ExitCode::SUCCESS)
}
