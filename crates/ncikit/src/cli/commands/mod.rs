//! One module for each command. It holds `Arguments`, whose doc comment is the command's help, and
//! `run(Arguments, &Console) -> Result<ExitCode>`.

mod advise;
mod boost;
mod check;
mod completions;
mod design;
mod diagnose;
mod growth;
mod light;
mod manual;
mod map;
mod modes;
mod paper;
mod run;
mod scan;
mod show;
mod verify;

use std::process::ExitCode;

use crate::cli::{Console, Result};

macro_rules! commands {
    ($($variant:ident => $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($variant($module::Arguments),)*
        }

        impl Command {
            pub fn run(self, console: &Console) -> Result<ExitCode> {
                match self {
                    $(Self::$variant(arguments) => $module::run(arguments, console),)*
                }
            }
        }
    };
}

// In the order of the help.
commands! {
    Check => check,
    Advise => advise,
    Design => design,
    Boost => boost,
    Diagnose => diagnose,
    Show => show,
    Growth => growth,
    Map => map,
    Scan => scan,
    Modes => modes,
    Light => light,
    Verify => verify,
    Paper => paper,
    Run => run,
    Completions => completions,
    Manual => manual,
}

impl Command {
    /// Whether the ranks of `mpirun` share its work.
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Run(_) | Self::Scan(_) | Self::Map(_))
    }

    /// What `ncikit` alone stands for.
    pub fn without_arguments() -> Self {
        let cli = <crate::cli::Cli as clap::Parser>::parse_from([
            "ncikit",
            "check",
            ncikit::Deck::TABLE1,
        ]);
        cli.command.expect("a command was given")
    }
}
