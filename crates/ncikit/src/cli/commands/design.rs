use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::design::{self, Options};
use ncikit::{Figure, Output};

use crate::cli::arguments::{DeckArguments, OutputArguments};
use crate::cli::console::{remark, with_progress, wrote};
use crate::cli::goal::GoalArguments;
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
    /// 10 cells or more [default: the deck's own, plus the share --loss of the plasma's slowing; without a laser, at least 0.025]
    #[arg(long, value_name = "ERROR", allow_negative_numbers = true)]
    group_velocity: Option<f64>,
    /// The most that light's phase velocity may differ between directions, over c, at a wavelength of 10
    /// cells [default: the deck's own, and at least 0.02]
    #[arg(long, value_name = "SPREAD", allow_negative_numbers = true)]
    anisotropy: Option<f64>,
    /// The most cells that a finite difference may reach to each side; Yee's reach 1
    #[arg(long, value_name = "CELLS", default_value_t = Options::default().width)]
    width: usize,
    /// A factor on the search's length
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    #[arg(default_value_t = Options::default().effort)]
    effort: f64,
    /// Draw growth and light before and after, and cost against growth, to a .png or .svg file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write the deck with the overrides and the first option in it. A project is copied to a new folder
    #[arg(long, value_name = "NEW_DECK")]
    write: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    let claim = |path| Output::new(path, arguments.output.force);
    let output = arguments.write.map(claim).transpose()?;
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
        design.write(design.options.first(), &output)?;
        wrote(&output);
        if !design.reached && design.cost.is_none() {
            remark("that deck does not reach the goal");
        }
    }
    Ok(ExitCode::SUCCESS)
}
