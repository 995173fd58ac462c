//! The arguments that `advise` and `design` share: what a cure must reach, and which one is written.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use ncikit::Output;
use ncikit::advise::{Cure, Options};

use crate::cli::Result;
use crate::cli::console::{remark, wrote};

#[derive(clap::Args)]
pub struct GoalArguments {
    /// The goal: fewer e-foldings than this
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(default_value_t = Options::default().efolds)]
    efolds: f64,
    /// The goal instead: a run that suffers no harm, however much it gains
    #[arg(long, conflicts_with = "efolds")]
    harmless: bool,
    /// Leave this key of the deck as it is; repeat it, or separate keys by commas
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    keep: Vec<String>,
    /// The most that an option may filter from the laser's or the skin depth's scale, from 0 to 1
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    #[arg(default_value_t = Options::default().loss)]
    loss: f64,
}

impl GoalArguments {
    pub fn options(self) -> Options {
        let mut options = Options::default();
        options.efolds = self.efolds;
        options.harmless = self.harmless;
        options.loss = self.loss;
        options.keep = self.keep;
        options
    }
}

#[derive(clap::Args)]
pub struct NewDeckArguments {
    /// Write the deck with the overrides and the first option in it. A project is copied to a new folder
    #[arg(long, value_name = "NEW_DECK")]
    write: Option<PathBuf>,
    /// Write this option of the table in place of the first
    #[arg(long, value_name = "N", requires = "write")]
    option: Option<NonZeroUsize>,
}

impl NewDeckArguments {
    /// Checks, before any work is done, that the deck can be written.
    pub fn claim(&self, force: bool) -> Result<Option<Output>> {
        let path = self.write.as_ref();
        Ok(path.map(|path| Output::new(path, force)).transpose()?)
    }

    /// Writes the option of the `table` that was asked for, or else the `best`. `reached` is for the
    /// deck without any.
    pub fn write(
        &self,
        output: &Output,
        (table, best, reached): (Vec<&Cure>, Option<&Cure>, bool),
        write: impl FnOnce(Option<&Cure>) -> ncikit::Result<()>,
    ) -> Result<()> {
        let cure = match self.option {
            None => best,
            Some(number) => Some(
                *table
                    .get(number.get() - 1)
                    .ok_or_else(|| format!("--option {number}: the table has {}", table.len()))?,
            ),
        };
        write(cure)?;
        wrote(output);
        if cure.is_none() {
            remark("there is no option, so that deck has no cure in it");
        }
        if !cure.map_or(reached, |cure| cure.reaches_goal) {
            remark("that deck does not reach the goal");
        }
        if let Some(rebuild) = cure.and_then(|cure| cure.rebuild.as_deref()) {
            remark(rebuild);
        }
        Ok(())
    }
}
