use std::num::NonZeroU64;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use ncikit::run::{self, Checkpoint, Precision};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::cli::arguments::{DeckArguments, OutputArguments};
use crate::cli::console::{remark, with_progress};
use crate::cli::{Console, Result};
use ncikit_predict::internal::cluster;

/// Run the deck's plasma in the built-in PIC engine, in a periodic box
#[derive(clap::Args)]
#[command(override_usage = "ncikit run [OPTIONS] <DECK> [KEY=VALUE]...\n       \
                            ncikit run [OPTIONS] --resume <DIR>")]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Go on from the latest sound checkpoint in this folder. It needs no deck
    #[arg(long, value_name = "DIR")]
    #[arg(conflicts_with_all = ["deck", "code", "run_python", "cells", "precision", "noise"])]
    #[arg(conflicts_with_all = ncikit::Deck::OPTIONS.iter().map(|option| option[0]))]
    resume: Option<PathBuf>,
    /// The number of steps [default: the deck's]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Cells per axis, the drift first, such as 64,32 [default: the deck's]
    #[arg(long, value_name = "N,N", value_delimiter = ',')]
    cells: Option<Vec<usize>>,
    /// The particles' precision
    #[arg(long, value_name = "f32|f64", default_value = "f64")]
    precision: Precision,
    /// Raise each species' spread of γv to at least this, to seed a cold plasma
    #[arg(long, value_name = "SPREAD", default_value_t = 0.0)]
    noise: f64,
    /// Write openPMD dumps, tables and plots into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Dump step 0 and every Nth step, as well as the last
    #[arg(long, value_name = "N")]
    dump_every: Option<NonZeroU64>,
    /// Write a checkpoint every N steps, and keep the last two. SIGTERM and Ctrl-C always write one
    #[arg(long, value_name = "N")]
    checkpoint_every: Option<NonZeroU64>,
    /// Leave the particles out of the dumps
    #[arg(long)]
    fields_only: bool,
    /// Put the current density J in the dumps, beside E, B and ρ
    #[arg(long)]
    dump_current: bool,
    /// Sample the energies and temperatures every Nth step
    #[arg(long, value_name = "N")]
    history_every: Option<NonZeroU64>,
    #[command(flatten)]
    files: OutputArguments,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    if arguments.fields_only && arguments.output.is_none() && arguments.resume.is_none() {
        return Err("--fields-only needs a folder for the dumps: add --output DIR".into());
    }
    let mut options = run::Options::default();
    options.steps = arguments.steps;
    options.cells = arguments.cells;
    options.precision = arguments.precision;
    options.noise = arguments.noise;
    options.folder = arguments.output;
    options.overwrite = arguments.files.force;
    options.dump_every = arguments.dump_every;
    options.checkpoint_every = arguments.checkpoint_every;
    options.fields_only = arguments.fields_only;
    options.dump_current = arguments.dump_current;
    options.history_every = arguments.history_every;
    if console.leads() {
        ncikit_lab::report_stop(&mut options, |path| {
            remark(format_args!("stopping: wrote {}", path.display()))
        });
    }

    // Reading a deck may take long, and until it is read a signal should end the process.
    let deck = arguments
        .resume
        .is_none()
        .then(|| arguments.deck.open())
        .transpose()?;
    let signal = stop_on_signals(&options.stop)?;
    let run = match deck {
        Some(deck) => with_progress("steps", |progress| run::run(&deck, &options, progress)),
        None => {
            let checkpoint = Checkpoint::find(arguments.resume.unwrap_or_default())?;
            if console.leads() {
                checkpoint.damaged().iter().for_each(remark);
                remark(format_args!(
                    "resuming from {}",
                    checkpoint.path().display()
                ));
            }
            with_progress("steps", |progress| {
                run::resume(&checkpoint, &options, progress)
            })
        }
    }?;
    console.print(&run)?;
    if run.interrupted {
        // No rank may end before the leader has printed, and some may have had no signal.
        let mut signal = [signal.load(Ordering::SeqCst) as f64];
        cluster::team().reduce(&mut signal, f64::max);
        // Ending by the signal tells a shell's loop, or a batch system, what happened.
        signal_hook::low_level::emulate_default_handler(signal[0] as i32)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Ctrl-C or SIGTERM sets `stop`, and a further Ctrl-C ends the process at once. Returns where the
/// signal's number will be.
fn stop_on_signals(stop: &Arc<AtomicBool>) -> Result<Arc<AtomicUsize>> {
    let received = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        // One request can come twice: from the batch system, and through a launcher or a wrapper.
        if signal == SIGINT && cluster::team().count() == 1 {
            flag::register_conditional_default(signal, Arc::clone(stop))?;
        }
        flag::register_usize(signal, Arc::clone(&received), signal as usize)?;
        flag::register(signal, Arc::clone(stop))?;
    }
    // Passing a limit on file size then fails like a full disk, in place of killing us.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    Ok(received)
}
