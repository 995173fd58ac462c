//! A check's sentences, for a front end that lays them out itself.

use serde::Serialize;

use super::{Check, Verdict};

#[derive(Serialize)]
pub struct Wording {
    headline: String,
    /// The worse of the run's verdict and the full crossing's.
    tone: Verdict,
    /// Each label with its paragraphs.
    explanation: Vec<(&'static str, Vec<String>)>,
    outline: Vec<(&'static str, String)>,
    /// Each setting's key, value and origin.
    settings: Vec<Vec<String>>,
    theory: String,
}

impl Wording {
    pub fn of(check: &Check) -> Self {
        let mut explanation = check.explanation();
        explanation.retain(|(_, paragraphs)| !paragraphs.is_empty());
        Self {
            headline: check.headline(),
            tone: check.verdict_with_crossing(),
            explanation,
            outline: check.setup.outline().into(),
            settings: check.setup.settings_table(),
            theory: check.theory(),
        }
    }
}
