use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::Output;
use ncikit::advise::{self, Options};

use crate::cli::arguments::{DeckArguments, OutputArguments};
use crate::cli::console::{remark, with_progress, wrote};
use crate::cli::{Console, Result};

/// Find the cheapest edits to the deck that make the run stable
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// The goal: fewer e-foldings than this
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(default_value_t = Options::default().efolds)]
    efolds: f64,
    /// The goal instead: a run that suffers no harm, however much it gains
    #[arg(long, conflicts_with = "efolds")]
    harmless: bool,
    /// Leave this key of the deck as it is; repeat it, or separate keys by commas
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    keep: Vec<String>,
    /// The most that an option may filter from the laser's or the skin depth's scale, from 0 to 1
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    #[arg(default_value_t = Options::default().loss)]
    loss: f64,
    /// Write the deck with the overrides and the first option in it. A project is copied to a new folder
    #[arg(long, value_name = "NEW_DECK")]
    write: Option<PathBuf>,
    /// Write this option of the table in place of the first
    #[arg(long, value_name = "N", requires = "write")]
    option: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let claim = |path| Output::new(path, arguments.output.force);
    let output = arguments.write.map(claim).transpose()?;
    let mut options = Options::default();
    options.efolds = arguments.efolds;
    options.harmless = arguments.harmless;
    options.loss = arguments.loss;
    options.keep = arguments.keep;

    let advice = with_progress("searching", |progress| {
        advise::advise(&deck, &options, progress)
    })?;
    console.print(&advice)?;
    if let Some(output) = output {
        let cure = match arguments.option {
            None => advice.options.first(),
            Some(number) => Some(advice.all().nth(number.get() - 1).ok_or_else(|| {
                format!("--option {number}: the table has {}", advice.all().count())
            })?),
        };
        advice.write(cure, &output)?;
        wrote(&output);
        if !cure.map_or(advice.reached, |cure| cure.reaches_goal) {
            remark("that deck does not reach the goal");
        }
        if let Some(rebuild) = cure.and_then(|cure| cure.rebuild.as_deref()) {
            remark(rebuild);
        }
    }
    Ok(ExitCode::SUCCESS)
}
