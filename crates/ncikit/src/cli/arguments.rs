//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use ncikit::{Deck, Model, ModelOptions, Output};

use crate::cli::Result;
use crate::cli::python::PythonArguments;

#[derive(clap::Args)]
pub struct DeckArguments {
    /// An input deck or project folder of a PIC code, a native TOML file, or `table1` for the built-in example
    // Only `run --resume` does without.
    #[arg(required = true)]
    deck: Option<PathBuf>,
    /// Overrides, in the deck's own keys and syntax
    #[arg(value_name = "KEY=VALUE", allow_negative_numbers = true)]
    overrides: Vec<String>,
    /// The deck's format, such as native or warpx [default: told from the content]
    #[arg(long, display_order = 90)]
    code: Option<String>,
    #[command(flatten)]
    python: PythonArguments,
    #[command(flatten)]
    options: DeckOptions,
}

impl DeckArguments {
    pub fn open(&self) -> Result<Deck> {
        let path = self.deck.as_ref().ok_or("no deck was given")?;
        let deck = open_deck(path, self.code.as_deref(), &self.python)?;
        let deck = self.options.apply(deck.with_overrides(&self.overrides)?);
        // Each rank reads the file for itself, and may find another under the same name.
        if ncikit_predict::internal::cluster::team().count() > 1 {
            let setup = crate::show::to_toml(&deck).unwrap_or_default();
            let setups = ncikit_predict::internal::cluster::all(&crc32fast::hash(setup.as_bytes()));
            if setups.iter().any(|setup| *setup != setups[0]) {
                return Err("the ranks share one job, but have read different set-ups. If each has a job of its own, set NCIKIT_MPI=0".into());
            }
        }
        Ok(deck)
    }
}

pub fn open_deck(path: &Path, code: Option<&str>, python: &PythonArguments) -> Result<Deck> {
    Ok(match code {
        _ if path == Path::new(Deck::TABLE1) && !path.is_file() => Deck::table1(),
        _ if python.run_python => python.open(path, code)?,
        Some(code) => Deck::read_as(path, code)?,
        None => Deck::read(path)?,
    })
}

/// Those of [`Deck::OPTIONS`] that were given, each with its value.
pub struct DeckOptions(Vec<(&'static str, String)>);

impl DeckOptions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply(&self, deck: Deck) -> Deck {
        let given = self.0.iter();
        given.fold(deck, |deck, (name, value)| deck.with_option(name, value))
    }
}

impl clap::Args for DeckOptions {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(Deck::OPTIONS.iter().map(|&[name, value, help]| {
            clap::Arg::new(name)
                .long(name)
                .value_name(value)
                .help(help)
                .help_heading("What a deck cannot say")
                .allow_negative_numbers(true)
                .overrides_with(name)
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for DeckOptions {
    fn from_arg_matches(matches: &clap::ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = |&[name, ..]: &[_; 3]| Some((name, matches.get_one::<String>(name)?.clone()));
        Ok(Self(Deck::OPTIONS.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &clap::ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct OutputArguments {
    /// Replace output files that exist already
    #[arg(long, display_order = 91)]
    pub force: bool,
}

impl OutputArguments {
    /// Checks, before any work is done, that a file in one of `formats` can be written at `path`.
    pub fn claim(&self, path: &Option<PathBuf>, formats: &[&str]) -> Result<Option<Output>> {
        let Some(path) = path else { return Ok(None) };
        let output = Output::new(path, self.force)?;
        output.format(formats)?;
        Ok(Some(output))
    }
}

#[derive(clap::Args)]
#[command(next_display_order = 80)]
pub struct ModelArguments {
    /// The dispersion relation: exact; cold, without heat or field; or the paper's model as paper, cubic or closed
    #[arg(long, default_value_t)]
    model: Model,
    /// Keep the aliases |ν₁| ≤ N along the drift [default: as many as the result needs]
    #[arg(long, value_name = "N")]
    aliases: Option<usize>,
    /// With --model paper, keep the time aliases |μ| ≤ N, or all [default: 1]
    #[arg(long, value_name = "N", value_parser = count_or_all)]
    time_aliases: Option<usize>,
    /// With --model paper, keep the aliases |ν⊥| ≤ N across the drift, or all [default: 0]
    #[arg(long, value_name = "N", value_parser = count_or_all)]
    transverse_aliases: Option<usize>,
}

impl ModelArguments {
    pub fn options(&self) -> ModelOptions {
        let mut options = ModelOptions::default();
        options.model = self.model;
        options.aliases = self.aliases;
        options.time_aliases = self.time_aliases;
        options.transverse_aliases = self.transverse_aliases;
        options
    }
}

fn count_or_all(text: &str) -> std::result::Result<usize, &'static str> {
    match text {
        "all" => Ok(ModelOptions::ALL),
        _ => text.parse().map_err(|_| "give a whole number, or `all`"),
    }
}

/// Reads one component of k: `0.4375` or `28/64`.
pub fn fraction(text: &str) -> std::result::Result<f64, &'static str> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    match (above.trim().parse::<f64>(), below.trim().parse::<f64>()) {
        (Ok(above), Ok(below)) if (above / below).is_finite() && below.is_finite() => {
            Ok(above / below)
        }
        _ => Err("give a fraction of k_g, such as 0.4375 or 28/64"),
    }
}
