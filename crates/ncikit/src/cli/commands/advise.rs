use std::process::ExitCode;

use ncikit::advise;

use crate::cli::arguments::{DeckArguments, OutputArguments};
use crate::cli::console::with_progress;
use crate::cli::goal::{GoalArguments, NewDeckArguments};
use crate::cli::{Console, Result};

/// Find the cheapest edits to the deck that make the run stable
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[command(flatten)]
    goal: GoalArguments,
    #[command(flatten)]
    new_deck: NewDeckArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let output = arguments.new_deck.claim(arguments.output.force)?;
    let options = arguments.goal.options();

    let advice = with_progress("searching", |progress| {
        advise::advise(&deck, &options, progress)
    })?;
    console.print(&advice)?;
    if let Some(output) = output {
        let cures = (
            advice.all().collect(),
            advice.options.first(),
            advice.reached,
        );
        arguments
            .new_deck
            .write(&output, cures, |cure| advice.write(cure, &output))?;
    }
    Ok(ExitCode::SUCCESS)
}
