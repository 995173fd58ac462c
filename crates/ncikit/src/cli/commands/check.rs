use std::path::PathBuf;
use std::process::ExitCode;
use std::str::FromStr;

use ncikit::Figure;
use ncikit::check::{self, Level, Verdict};

use crate::cli::arguments::{DeckArguments, ModelArguments, OutputArguments};
use crate::cli::console::wrote;
use crate::cli::{Console, Result};

/// Say whether the run will blow up, at which k, and how soon
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Draw the growth over k, and the field against time and place, to a .png or .svg file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write the answer and its plot as one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Exit with status 1 on this verdict or a worse one: marginal or unstable. Or on any harm: harm
    #[arg(long, value_name = "VERDICT")]
    fail_on: Option<Failure>,
    /// Count the growth over this many steps [default: the gain that the deck's own box has]
    #[arg(long, value_name = "STEPS", allow_negative_numbers = true)]
    exposure: Option<f64>,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    output: OutputArguments,
}

#[derive(Clone, Copy)]
enum Failure {
    Verdict(Verdict),
    /// A harm that is not known counts too.
    Harm,
}

impl FromStr for Failure {
    type Err = String;

    fn from_str(word: &str) -> std::result::Result<Self, String> {
        match word {
            "harm" => Ok(Self::Harm),
            _ => {
                (word.parse().map(Self::Verdict)).map_err(|error| format!("{error}; or give harm"))
            }
        }
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let plot = arguments.output.claim(&arguments.plot, Figure::FORMATS)?;
    let report = arguments
        .output
        .claim(&arguments.report, &["html", "htm"])?;
    let mut options = check::Options::default();
    options.model = arguments.model.options();
    options.exposure = arguments.exposure;

    let check = check::check(&deck, &options)?;
    console.print(&check)?;
    if let Some(output) = plot {
        check.figure()?.save(&output)?;
        wrote(&output);
    }
    if let Some(output) = report {
        let page = check.report()?;
        output.write(|file| file.write_all(page.as_bytes()))?;
        wrote(&output);
    }
    let has_failed = arguments.fail_on.is_some_and(|failure| match failure {
        Failure::Verdict(verdict) => check.verdict >= verdict,
        Failure::Harm => check.harm.level != Level::None,
    });
    Ok(ExitCode::from(u8::from(has_failed)))
}
