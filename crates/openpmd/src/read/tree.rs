//! A file of another format than HDF5, as openPMD's hierarchy: its attributes and shapes are in memory.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::node::Result;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Attribute {
    Texts(Vec<String>),
    Numbers(Vec<f64>),
}

/// Paths are from the root, without a slash at either end. An attribute's ends in its name.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Outline {
    pub attributes: BTreeMap<String, Attribute>,
    pub shapes: BTreeMap<String, Vec<u64>>,
}

/// Where the arrays are.
pub(super) trait Store {
    /// In C order. What was never written is zero.
    fn block(&self, path: &str, start: &[u64], count: &[u64]) -> Result<Vec<f64>>;
}

pub(super) struct Tree {
    pub outline: Outline,
    pub store: Box<dyn Store>,
}

impl Outline {
    pub fn set_texts(&mut self, path: String, texts: &[&str]) {
        let texts = texts.iter().map(|&text| text.into()).collect();
        self.attributes.insert(path, Attribute::Texts(texts));
    }

    pub fn set_numbers(&mut self, path: String, numbers: &[f64]) {
        self.attributes
            .insert(path, Attribute::Numbers(numbers.into()));
    }

    pub fn has(&self, path: &str) -> bool {
        let prefix = format!("{path}/");
        path.is_empty()
            || self.shapes.contains_key(path)
            || below(&self.shapes, &prefix).next().is_some()
            || below(&self.attributes, &prefix).next().is_some()
    }

    /// Sorted.
    pub fn members(&self, group: &str) -> Vec<String> {
        let prefix = format!("{group}/");
        let arrays = below(&self.shapes, &prefix).filter_map(|rest| rest.split('/').next());
        let owners = below(&self.attributes, &prefix).filter_map(|rest| rest.split_once('/'));
        let names = BTreeSet::from_iter(arrays.chain(owners.map(|(name, _)| name)));
        names.into_iter().map(String::from).collect()
    }
}

/// What follows `prefix` in each key that starts with it.
fn below<'a, T>(map: &'a BTreeMap<String, T>, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let from = map.range(prefix.to_owned()..);
    from.map_while(move |(path, _)| path.strip_prefix(prefix))
}
