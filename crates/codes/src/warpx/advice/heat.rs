//! A temperature, for species whose momentum is a constant or a plain Gaussian.

use ncikit_deck::advice::{Editor, Edits, edit};
use ncikit_deck::{heated, significant};

pub(super) fn edits(editor: &Editor, theta: f64) -> Option<Edits> {
    let mut edits = Edits::new();
    for species in &editor.base.setup().species {
        let Some(spread) = heated(species, theta) else {
            continue;
        };
        let key = |name: &str| format!("{}.{name}", species.name);
        let kind = key("momentum_distribution_type");
        let own = editor.text(&kind)?.trim_matches('"').to_lowercase();
        let width = match own.as_str() {
            "maxwellian" => "std",
            "gaussian" => "th",
            "at_rest" | "constant" => {
                edits.push(edit(&kind, "gaussian"));
                edits.extend(super::tolerating_unused_keys(editor));
                for axis in ["x", "y", "z"].into_iter().filter(|_| own == "constant") {
                    let mean = editor.text(&key(&format!("u{axis}")));
                    edits.extend(mean.map(|mean| edit(&key(&format!("u{axis}_m")), mean)));
                }
                "th"
            }
            _ => return None,
        };
        // The set-up's axes are not the deck's, so each component that is too narrow gets the least.
        let least = spread.into_iter().fold(f64::INFINITY, f64::min);
        for axis in ["x", "y", "z"] {
            let key = key(&format!("u{axis}_{width}"));
            if editor.number(&key).unwrap_or(0.0) < least {
                edits.push(edit(&key, significant(least, 3)));
            }
        }
    }
    Some(edits)
}
