//! The arrays of a dump that is looked at before the survey. They wait for it in nameless temporary
//! files, so that no dump is read twice and only one array is in memory.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

/// A step, and the name of a record and a component.
pub(super) type Name = (u64, String);

#[derive(Default)]
pub(super) struct Held(RefCell<HashMap<Name, File>>);

impl Held {
    /// If there is no room for it, the array is read again.
    pub fn keep(&self, name: Name, values: &[f64]) {
        let written = || -> io::Result<File> {
            let mut file = BufWriter::new(tempfile::tempfile()?);
            (values.iter()).try_for_each(|value| file.write_all(&value.to_ne_bytes()))?;
            file.rewind()?;
            Ok(file.into_inner()?)
        };
        self.0
            .borrow_mut()
            .extend(written().ok().map(|file| (name, file)));
    }

    pub fn take(&self, name: &Name) -> Option<Vec<f64>> {
        let mut bytes = Vec::new();
        self.0
            .borrow_mut()
            .remove(name)?
            .read_to_end(&mut bytes)
            .ok()?;
        Some(
            bytes
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(f64::from_ne_bytes)
                .collect(),
        )
    }
}
