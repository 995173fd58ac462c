//! A checkpoint's manifest: a line with the format's version, one JSON object, and a line with the
//! CRC-32 of all that comes before it. Every later format keeps the first line and the last.

use std::num::NonZeroU64;

use ncikit_pic::{Extent, Region};
use ncikit_predict::Deck;
use ncikit_predict::internal::DeckMethods;
use ncikit_setup::Setup;
use serde::{Deserialize, Serialize};

use crate::run::plan::Plan;

const HEADING: &str = "ncikit checkpoint, format ";
const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Manifest {
    pub step: u64,
    /// Of the steps so far.
    pub seconds: f64,
    /// The instruction set that the particles were pushed with.
    pub instructions: String,
    deck: String,
    /// The native file of what is run.
    setup: String,
    /// Their name, and the units of length and time. As text, a number keeps every bit.
    units: [String; 3],
    precision: String,
    history_every: NonZeroU64,
    dump_every: Option<NonZeroU64>,
    checkpoint_every: Option<NonZeroU64>,
    fields_only: bool,
    #[serde(default)]
    dump_current: bool,
    notes: Vec<String>,
    /// One for each rank. At step 0 there are none: the set-up fixes the start.
    pub parts: Vec<Part>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Part {
    pub bytes: u64,
    pub crc32: u32,
    /// The origin and the size of its cells, and of its Fourier modes.
    pub extent: [[[usize; 3]; 2]; 2],
}

/// Why a checkpoint cannot be used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Fault {
    Damaged(String),
    LaterFormat(u32),
}

impl Part {
    pub fn meets(&self, extent: &Extent) -> bool {
        let mut regions = self.extent.iter().zip(extent);
        regions.any(|(&[origin, size], other)| !Region { origin, size }.within(other).is_empty())
    }
}

/// The set-up in a native file.
fn read_setup(text: &str) -> Result<Setup, String> {
    let problem = Deck::parse("its set-up", text).and_then(|deck| deck.resolve());
    let setup = problem.map_err(|error| error.to_string())?.setup().clone();
    Ok(setup)
}

impl Manifest {
    /// Without parts. It is an error if the set-up would not come back as it is.
    pub fn new(plan: &Plan, step: u64, seconds: f64) -> Result<Self, String> {
        let setup = ncikit_codes::to_toml(&plan.setup);
        if ncikit_codes::to_toml(&read_setup(&setup)?) != setup {
            return Err("a native file cannot hold this set-up exactly".into());
        }
        let (name, length, time) = &plan.units;
        Ok(Self {
            step,
            seconds,
            instructions: ncikit_pic::SimdLevel::widest().to_string(),
            deck: plan.deck.clone(),
            setup,
            units: [name.clone(), format!("{length:e}"), format!("{time:e}")],
            precision: plan.precision.to_string(),
            history_every: plan.history_every,
            dump_every: plan.dump_every,
            checkpoint_every: plan.checkpoint_every,
            fields_only: plan.fields_only,
            dump_current: plan.dump_current,
            notes: plan.notes.clone(),
            parts: Vec::new(),
        })
    }

    pub fn plan(&self) -> Result<Plan, String> {
        let [name, length, time] = &self.units;
        let number = |text: &str| text.parse().map_err(|_| "a unit is not a number");
        Ok(Plan {
            deck: self.deck.clone(),
            setup: read_setup(&self.setup)?,
            units: (name.clone(), number(length)?, number(time)?),
            precision: self
                .precision
                .parse()
                .map_err(|_| "the precision is unknown")?,
            history_every: self.history_every,
            dump_every: self.dump_every,
            checkpoint_every: self.checkpoint_every,
            fields_only: self.fields_only,
            dump_current: self.dump_current,
            notes: self.notes.clone(),
        })
    }

    pub fn to_text(&self) -> String {
        let object = serde_json::to_string(self).expect("it has no maps");
        let text = format!("{HEADING}{FORMAT}\n{object}\n");
        format!("{text}crc32 {:08x}\n", crc32fast::hash(text.as_bytes()))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let damaged = |what: &str| Fault::Damaged(format!("its manifest {what}"));
        let (text, last) = bytes.split_at(bytes.len().saturating_sub("crc32 00000000\n".len()));
        if last != format!("crc32 {:08x}\n", crc32fast::hash(text)).as_bytes() {
            return Err(damaged("fails its checksum"));
        }
        let lines = str::from_utf8(text).ok();
        let lines = lines.and_then(|text| text.strip_prefix(HEADING)?.split_once('\n'));
        match lines.map(|(format, object)| (format.parse(), object)) {
            Some((Ok(FORMAT), object)) => serde_json::from_str(object)
                .map_err(|error| damaged(&format!("cannot be read: {error}"))),
            Some((Ok(format), _)) if format > FORMAT => Err(Fault::LaterFormat(format)),
            _ => Err(damaged("names no format")),
        }
    }
}
