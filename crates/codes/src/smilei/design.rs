//! Smilei's free numbers: the current's FIR kernel, and the θ of Friedman's filter.

use ncikit_deck::advice::freedom::{Freedom, Tunable, Tuning, listed_kernel};
use ncikit_deck::advice::{Editor, Edits, Remedy, edit};
use ncikit_deck::{Problem, joined};

use super::advice::SmileiCures;

/// Each cell of the kernel's reach is a ghost cell of every patch.
const KERNEL: Freedom = Freedom::Kernel {
    most: 8,
    shared: true,
};

impl Tunable for SmileiCures {
    fn freedoms(&self, _: Remedy, now: &Problem) -> Vec<Vec<Freedom>> {
        let setup = now.setup();
        let damping = Vec::from_iter(setup.friedman.map(|_| Freedom::Friedman));
        let custom = [&damping[..], &[KERNEL]].concat();
        // In a cylinder, Smilei applies no custom kernel.
        let custom = (!setup.grid.geometry.is_cylindrical()).then_some(custom);
        [damping].into_iter().chain(custom).collect()
    }

    fn spell(&self, editor: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits> {
        Some(match tuning {
            Tuning::Friedman(theta) => vec![edit("FieldFilter.theta", theta)],
            Tuning::Kernel(passes) => {
                let is_filtered = |axis: usize| u8::from(!passes[axis].is_empty()).to_string();
                let mut edits = vec![edit("CurrentFilter.passes", editor.per_axis(is_filtered))];
                let own = &passes[0];
                if !own.is_empty() {
                    let kernel = format!("[{}]", joined(listed_kernel(own), ", "));
                    edits.push(edit("CurrentFilter.model", "\"customFIR\""));
                    edits.push(edit("CurrentFilter.kernelFIR", kernel));
                }
                let ghosts = now.setting("Main.custom_oversize")?.value.parse().ok();
                if ghosts < Some(own.len()) {
                    edits.push(edit("Main.custom_oversize", own.len()));
                }
                edits
            }
            _ => return None,
        })
    }
}
