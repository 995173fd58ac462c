use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::Figure;
use ncikit::diagnose;

use crate::cli::arguments::{DeckOptions, OutputArguments, open_deck};
use crate::cli::console::{with_progress, wrote};
use crate::cli::python::PythonArguments;
use crate::cli::{Console, Result};

/// Tell from a run's output whether what grows in it is NCI
#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of dumps (HDF5, ADIOS2 or plotfiles), one dump, or a pattern such as diags/openpmd_%T.h5
    path: PathBuf,
    /// The run's input deck [default: what the output's metadata gives]
    #[arg(long)]
    deck: Option<PathBuf>,
    /// The overrides that the run had, in the deck's own keys and syntax
    #[arg(value_name = "KEY=VALUE", allow_negative_numbers = true)]
    overrides: Vec<String>,
    /// The deck's format [default: told from the content]
    #[arg(long, display_order = 90, requires = "deck")]
    code: Option<String>,
    /// Plot the predicted bands over the measured spectrum, to a .png or .svg file
    #[arg(long, short = 'o', value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    python: PythonArguments,
    #[command(flatten)]
    options: DeckOptions,
    #[command(flatten)]
    files: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let is_path = |word: &String| !word.contains('=') && std::path::Path::new(word).exists();
    if arguments.overrides.iter().any(is_path) {
        return Err(
            "give one path for all the dumps: their folder, or a prefix such as diags/plt".into(),
        );
    }
    let mut options = diagnose::Options::default();
    if let Some(deck) = &arguments.deck {
        let deck = open_deck(deck, arguments.code.as_deref(), &arguments.python)?
            .with_overrides(&arguments.overrides)?;
        options.deck = Some(arguments.options.apply(deck));
    } else if !arguments.overrides.is_empty() {
        return Err("overrides need --deck DECK".into());
    } else if !arguments.options.is_empty() {
        return Err("the options that complete a deck need --deck DECK".into());
    }
    let plot = arguments.files.claim(&arguments.plot, Figure::FORMATS)?;
    let diagnosis = with_progress("reading", |progress| {
        diagnose::diagnose(&arguments.path, &options, progress)
    })?;
    console.print(&diagnosis)?;
    if let Some(plot) = &plot {
        diagnosis.figure().save(plot)?;
        wrote(plot);
    }
    Ok(ExitCode::SUCCESS)
}
