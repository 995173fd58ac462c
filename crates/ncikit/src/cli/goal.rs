//! The arguments that say what a cure must reach.

use ncikit::advise::Options;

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
