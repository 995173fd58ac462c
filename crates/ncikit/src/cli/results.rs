//! The files of a command whose result can be a table, an object or a plot.

use std::io::{self, Write};
use std::path::PathBuf;

use ncikit::{Figure, Output};
use serde::Serialize;

use crate::cli::Result;
use crate::cli::arguments::OutputArguments;
use crate::cli::console::{write_json, wrote};

const FORMATS: &[&str] = &["csv", "json", "png", "svg"];

#[derive(clap::Args)]
pub struct ResultFiles {
    /// Write the data to a .csv or .json file, or their plot to .png or .svg; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Draw the result, to a .png or .svg file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    files: OutputArguments,
}

impl ResultFiles {
    /// Checks, before any work is done, that each file can be written.
    pub fn claim(&self) -> Result<Vec<Output>> {
        let mut outputs = Vec::from_iter(self.files.claim(&self.plot, Figure::FORMATS)?);
        for path in &self.output {
            outputs.extend(self.files.claim(&Some(path.clone()), FORMATS)?);
        }
        Ok(outputs)
    }

    /// Writes each file in the format that its name ends in.
    pub fn write(
        outputs: &[Output],
        result: &impl Serialize,
        figure: &dyn Fn() -> Figure,
        csv: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        for output in outputs {
            match output.format(FORMATS)? {
                "csv" => output.write(csv)?,
                "json" => output.write(|file| write_json(file, result))?,
                _ => figure().save(output)?,
            }
            wrote(output);
        }
        Ok(())
    }
}
