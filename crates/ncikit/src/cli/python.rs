//! The arguments for a deck that is Python.

use std::path::Path;

use ncikit::{Deck, Python};

#[derive(clap::Args)]
#[command(next_display_order = 92)]
pub struct PythonArguments {
    /// Execute a PICMI, FBPIC or Smilei deck, in a child process that is stopped before its first
    /// step. NCIKIT_PYTHON names the interpreter [default: python3]
    #[arg(long)]
    pub run_python: bool,
    /// Hand the script this argument; may be repeated
    #[arg(long, value_name = "WORD", requires = "run_python")]
    #[arg(allow_hyphen_values = true)]
    python_arg: Vec<String>,
    /// Give up on a script that has not reached its first step by then [default: 120]
    #[arg(long, value_name = "SECONDS", requires = "run_python")]
    python_timeout: Option<f64>,
}

impl PythonArguments {
    pub fn open(&self, path: &Path, code: Option<&str>) -> ncikit::Result<Deck> {
        let mut python = Python::default();
        python.arguments.clone_from(&self.python_arg);
        python.timeout = self.python_timeout.unwrap_or(python.timeout);
        Deck::run_python(path, code, &python)
    }
}
