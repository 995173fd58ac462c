use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::Figure;
use ncikit::design::{self, Options};

use crate::cli::arguments::{DeckArguments, OutputArguments};
use crate::cli::console::{with_progress, wrote};
use crate::cli::goal::{GoalArguments, NewDeckArguments};
use crate::cli::{Console, Result};

/// Optimise the stencil, filter and step that the deck's code can take
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[command(flatten)]
    goal: GoalArguments,
    /// Instead of the least cost that reaches the goal: the least growth at this multiple of the deck's cost
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    cost: Option<f64>,
    /// The most error in the laser's group velocity in the lab, over c; without a laser, in that of waves of
    /// 10 cells or more [default: the deck's own, plus the share --loss of the plasma's slowing; without a laser, the most of the deck's, advise's and 0.05]
    #[arg(long, value_name = "ERROR", allow_negative_numbers = true)]
    group_velocity: Option<f64>,
    /// The most that light's phase velocity may differ between directions, over c, at a wavelength of 10
    /// cells [default: the most of the deck's, advise's and 0.02]
    #[arg(long, value_name = "SPREAD", allow_negative_numbers = true)]
    anisotropy: Option<f64>,
    /// The most cells that a derivative may reach to each side: 1 for Yee's, and half of PSATD's order [default: no bound]
    #[arg(long, value_name = "CELLS")]
    width: Option<usize>,
    /// A factor on the search's length
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    #[arg(default_value_t = Options::default().effort)]
    effort: f64,
    /// Draw growth and light before and after, and cost against growth, to a .png or .svg file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    new_deck: NewDeckArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let output = arguments.new_deck.claim(arguments.output.force)?;
    let plot = arguments.output.claim(&arguments.plot, Figure::FORMATS)?;
    let mut options = Options::default();
    options.goal = arguments.goal.options();
    options.cost = arguments.cost;
    options.group_velocity = arguments.group_velocity;
    options.anisotropy = arguments.anisotropy;
    options.width = arguments.width;
    options.effort = arguments.effort;

    let design = with_progress("designing", |progress| {
        design::design(&deck, &options, progress)
    })?;
    console.print(&design)?;
    if let Some(plot) = plot {
        design.figure()?.save(&plot)?;
        wrote(&plot);
    }
    if let Some(output) = output {
        let table = Vec::from_iter(design.options.iter().map(|scheme| &scheme.cure));
        let cures = (table.clone(), table.first().copied(), design.reached);
        arguments
            .new_deck
            .write(&output, cures, |cure| design.write(cure, &output))?;
    }
    Ok(ExitCode::SUCCESS)
}
