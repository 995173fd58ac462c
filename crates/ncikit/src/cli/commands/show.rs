use std::process::ExitCode;

use ncikit::show;

use crate::cli::arguments::DeckArguments;
use crate::cli::{Console, Result};

/// Show the deck as ncikit reads it, with the defaults that were filled in
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Print the equivalent native file
    #[arg(long)]
    toml: bool,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<ExitCode> {
    let deck = arguments.deck.open()?;
    match (arguments.toml, console.json) {
        (false, _) => console.print(&show::show(&deck)?)?,
        (true, false) => console.print_text(&show::to_toml(&deck)?)?,
        (true, true) => {
            let mut object = serde_json::to_value(show::show(&deck)?)?;
            object["toml"] = show::to_toml(&deck)?.into();
            console.print_text(&format!("{object:#}\n"))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
