//! Opens a file of any format as a hierarchy of nodes.

use std::path::Path;
use std::rc::Rc;

use ncikit_deck::AnnexReader;

use super::adios::{Adios, Part};
use super::files::Format;
use super::node::{Node, Result};
use super::plotfile;

pub(super) struct Opener {
    pub adios: Rc<Adios>,
    pub read_annex: AnnexReader,
}

impl Opener {
    /// The root of a file, or of one frame of a variable-based series. `None` past the last frame.
    pub fn open(&self, file: &Path, frame: Option<usize>) -> Result<Option<Node>> {
        Ok(match (Format::of(file), frame) {
            (Some(Format::Adios), _) => {
                let file = file.to_owned();
                self.adios.open(Part { file, frame })?.map(Node::of_tree)
            }
            (_, Some(_)) => {
                return Err("variable-based iterations are read only from ADIOS2's files".into());
            }
            (Some(Format::Plotfile), None) => {
                Some(Node::of_tree(plotfile::open(file, self.read_annex)?))
            }
            _ => Some(Node::open(file)?),
        })
    }
}
