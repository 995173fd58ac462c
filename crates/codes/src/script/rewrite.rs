//! The ways to put edits into a script, which Python works out from its syntax (`ncikit_rewrite.py`).

use ncikit_deck::advice::{Edits, Line};
use ncikit_deck::{Code, Result, Source, Splice, Value, joined};

use super::Python;
use super::snapshot::{Snapshot, code_of, list};

/// One way.
pub(crate) struct Plan {
    pub splices: Vec<Splice>,
    /// Why they are not sure to be right, each with its file and line.
    pub doubts: Vec<String>,
    /// The edits for one who makes them by hand.
    pub directions: Vec<String>,
    /// Whether every edit has a splice.
    pub is_whole: bool,
}

/// The sure ones first. `lines` are those that `advise` prints for the `edits`.
pub(crate) fn plans(
    python: &Python,
    (script, code, snapshot): (&std::sync::Arc<Source>, &Code, &str),
    edits: &Edits,
    lines: &[Line],
) -> Result<Vec<Plan>> {
    let (opening, own) = lines.split_at(lines.len() - edits.len());
    let opening = joined(opening.iter().map(|line| &line.text), "\n");
    let records = edits.iter().zip(own).map(|((key, value), line)| {
        let keyword = crate::picmi::keyword(key).unwrap_or("");
        [key, value, &line.text, keyword].join("\x1f")
    });
    let request = [snapshot.to_owned(), opening].into_iter().chain(records);
    let answer = python.ask(script, Some(code), &joined(request, "\x1e"))?;
    code_of(script, &answer)?;
    let answer = Snapshot::parse(script, &answer)?;
    Ok(answer.all("@plan").filter_map(plan).collect())
}

fn plan(value: &Value) -> Option<Plan> {
    let [splices, doubts, directions, is_whole] = list(value) else {
        return None;
    };
    let splice = |value: &Value| match list(value) {
        [start, end, text] => {
            let range = start.count()? as usize..end.count()? as usize;
            Some((range, text.text()?.to_owned()))
        }
        _ => None,
    };
    let texts = |value| list(value).iter().filter_map(Value::text).map(String::from);
    Some(Plan {
        splices: list(splices).iter().map(splice).collect::<Option<_>>()?,
        doubts: texts(doubts).collect(),
        directions: texts(directions).collect(),
        is_whole: is_whole.flag()?,
    })
}
