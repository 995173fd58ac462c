//! Runs a job on threads of its own, while the caller waits without the GIL and listens for Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use ncikit::{ErrorKind, Progress};
use pyo3::prelude::*;

pyo3::import_exception!(ncikit.errors, InvalidInput);
pyo3::import_exception!(ncikit.errors, Unsupported);
pyo3::import_exception!(ncikit.errors, TooLarge);
pyo3::import_exception!(ncikit.errors, OutputError);
pyo3::import_exception!(ncikit.errors, Diverged);

/// The command line's words in a message, and Python's for them. The first that fits is taken.
const KEYWORDS: &[(&str, &str)] = &[
    (
        "`run -o DIR --checkpoint-every N`",
        "run(output=DIR, checkpoint_every=N)",
    ),
    ("--checkpoint-every", "checkpoint_every"),
    ("--dump-every", "dump_every"),
    ("--history-every", "history_every"),
    ("--python-timeout SECONDS", "python_timeout=SECONDS"),
    ("command line: ", ""),
    ("--force", "overwrite=True"),
    ("by --resume", "by ncikit.resume"),
    ("add -o DIR", "add output=DIR"),
    ("--steps ", "steps "),
    ("with --cells", "with cells="),
    ("--cells ", "cells "),
    ("--noise ", "noise "),
    ("--effort ", "effort "),
];

pub fn raised(error: ncikit::Error) -> PyErr {
    let reworded = |message: String, &(flag, keyword)| message.replace::<&str>(flag, keyword);
    let message = KEYWORDS.iter().fold(error.to_string(), reworded);
    match error.kind() {
        ErrorKind::Unsupported => Unsupported::new_err(message),
        ErrorKind::TooLarge => TooLarge::new_err(message),
        ErrorKind::Io => OutputError::new_err(message),
        ErrorKind::Diverged => Diverged::new_err(message),
        _ => InvalidInput::new_err(message),
    }
}

#[derive(Default)]
pub struct Worker {
    /// `None` for one on each core.
    pub threads: Option<usize>,
    /// Told from time to time how much is done, and how much there is.
    pub progress: Option<Py<PyAny>>,
    /// For a job that ends in good order once this is set. It is then waited for.
    pub stop: Option<Arc<AtomicBool>>,
}

#[derive(Default)]
struct Shared {
    done: AtomicU64,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

impl Worker {
    /// An exception from a signal handler or from `progress` is raised at once, and the job unwinds
    /// when it next reports. Each job has its own pool, because the global one would not survive a
    /// fork by `multiprocessing`.
    pub fn run<T: Send + 'static>(
        self,
        py: Python,
        job: impl FnOnce(Progress) -> ncikit::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        const PATIENCE: Duration = Duration::from_millis(50);
        /// That of a main thread, on which the command line reads its decks.
        const STACK: usize = 8 << 20;
        if self.threads.is_some_and(|n| !(1..=4096).contains(&n)) {
            return Err(InvalidInput::new_err("threads must be from 1 to 4096"));
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.unwrap_or(0))
            .stack_size(STACK)
            .build()
            .map_err(|cause| TooLarge::new_err(format!("cannot start the threads: {cause}")))?;
        let (sender, mut receiver) = mpsc::channel();
        let shared = Arc::new(Shared::default());
        let state = Arc::clone(&shared);
        pool.spawn(move || {
            let report = |done, total| {
                if state.is_cancelled.load(Relaxed) {
                    // Unlike a panic, this prints nothing.
                    panic::resume_unwind(Box::new(()));
                }
                state.done.store(done, Relaxed);
                state.total.store(total, Relaxed);
            };
            let _ = sender.send(panic::catch_unwind(AssertUnwindSafe(|| job(&report))));
        });

        let mut interruption = None;
        loop {
            let waiting = &mut receiver;
            let outcome = py.detach(move || waiting.recv_timeout(PATIENCE)).ok();
            if let Some(outcome) = outcome {
                let answer = outcome.unwrap_or_else(|fault| panic::resume_unwind(fault));
                interruption.map_or_else(|| self.report(py, &shared), Err)?;
                return answer.map_err(raised);
            }
            let heard = match interruption {
                None => py.check_signals().and_then(|()| self.report(py, &shared)),
                Some(_) => py.check_signals(),
            };
            match (heard, &self.stop) {
                (Ok(()), _) => {}
                (Err(error), Some(stop)) if interruption.is_none() => {
                    stop.store(true, Relaxed);
                    interruption = Some(error);
                }
                (Err(error), _) => {
                    shared.is_cancelled.store(true, Relaxed);
                    return Err(error);
                }
            }
        }
    }

    fn report(&self, py: Python, shared: &Shared) -> PyResult<()> {
        let counts = (shared.done.load(Relaxed), shared.total.load(Relaxed));
        match &self.progress {
            Some(progress) if counts.1 > 0 => progress.call1(py, counts).map(drop),
            _ => Ok(()),
        }
    }
}
