use std::path::PathBuf;
use std::process::ExitCode;

use ncikit::paper;

use crate::cli::console::with_progress;
use crate::cli::{Console, Result};

/// Recompute the figures and claims of Xu et al. 2013, and answer its open questions
///
/// If it is interrupted, the same command goes on from the panels that it had finished.
#[derive(clap::Args)]
pub struct Arguments {
    /// Write the figures, their data and report.html into this folder
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Check the same claims in smaller boxes and coarser scans
    #[arg(long)]
    quick: bool,
    /// Start afresh, and replace an earlier job's files
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let mut options = paper::Options::default();
    options.quick = arguments.quick;
    options.overwrite = arguments.force;
    let job = |progress: ncikit::Progress| paper::paper(arguments.output, &options, progress);
    console.print(&with_progress("paper", job)?)?;
    Ok(ExitCode::SUCCESS)
}
