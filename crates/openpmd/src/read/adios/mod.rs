//! ADIOS2's BP files, through its makers' C library, which is loaded when the first is opened.
//!
//! That library trusts its files, and a damaged one can crash it. So it runs in a `worker` process.

#[cfg(unix)]
mod library;
#[cfg(unix)]
mod worker;

use std::path::PathBuf;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::node::Result;
use super::tree::{Attribute, Outline, Store, Tree};

/// Names the library's file.
pub const LIBRARY_VARIABLE: &str = "NCIKIT_ADIOS2";

/// A whole file or, in a variable-based series, one of ADIOS2's steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Part {
    pub file: PathBuf,
    pub frame: Option<usize>,
}

#[derive(Serialize, Deserialize)]
enum Request {
    Load,
    Outline(Part),
    /// A variable's name, and the start and count on each axis.
    Block(Part, String, Vec<u64>, Vec<u64>),
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Loaded,
    /// With ADIOS2's own names. `None` past the last frame.
    Outline(Option<Outline>),
    Block(Vec<f64>),
}

#[derive(Default)]
pub(super) struct Adios {
    #[cfg(unix)]
    worker: worker::Worker,
}

impl Adios {
    #[cfg(unix)]
    fn ask(&self, request: &Request) -> Result<Reply> {
        self.worker.ask(request)
    }

    #[cfg(not(unix))]
    fn ask(&self, _: &Request) -> Result<Reply> {
        Err("it is not used on this system".into())
    }

    /// The error says why the library cannot be had.
    pub fn load(&self) -> Result<()> {
        self.ask(&Request::Load).map(drop)
    }

    /// `None` past the last frame. A frame's iteration is put where a group-based series has it.
    pub fn open(self: &Rc<Self>, part: Part) -> Result<Option<Tree>> {
        let Reply::Outline(Some(own)) = self.ask(&Request::Outline(part.clone()))? else {
            return Ok(None);
        };
        let step = part
            .frame
            .map(|frame| match own.attributes.get("/data/snapshot") {
                Some(Attribute::Numbers(steps)) if !steps.is_empty() => steps[0] as usize,
                _ => frame,
            });
        let base = step.map_or("data/".into(), |step| format!("data/{step}/"));
        let placed = |name: String| match name.strip_prefix("/data/") {
            Some(rest) => format!("{base}{rest}"),
            None => name.trim_start_matches('/').into(),
        };
        let outline = Outline {
            attributes: own
                .attributes
                .into_iter()
                .map(|(k, v)| (placed(k), v))
                .collect(),
            shapes: own
                .shapes
                .into_iter()
                .map(|(k, v)| (placed(k), v))
                .collect(),
        };
        let adios = Rc::clone(self);
        let store = Box::new(Variables { adios, part, base });
        Ok(Some(Tree { outline, store }))
    }
}

struct Variables {
    adios: Rc<Adios>,
    part: Part,
    /// What stands for `/data/` in the tree's paths.
    base: String,
}

impl Store for Variables {
    fn block(&self, path: &str, start: &[u64], count: &[u64]) -> Result<Vec<f64>> {
        let name = format!("/data/{}", path.strip_prefix(&self.base).unwrap_or(path));
        let request = Request::Block(self.part.clone(), name, start.into(), count.into());
        match self.adios.ask(&request)? {
            Reply::Block(values) => Ok(values),
            _ => Err("ADIOS2 gave no values".into()),
        }
    }
}
