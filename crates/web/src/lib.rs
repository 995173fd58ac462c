//! The jobs of the web page in `web/`. A request is JSON, and so is its reply. `web/src/engine/types.ts`
//! has the same types.

mod given;
mod host;
mod reading;
mod session;
mod sliders;

use std::collections::BTreeMap;

use ncikit_deck::Input;
use ncikit_deck::advice::Edits;
use ncikit_predict::internal::{ErrorMethods, ErrorParts, Surface, Window, Wording};
use ncikit_predict::{Error, ErrorKind, Result, advise};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use given::{FileBytes, Given};
use reading::Reading;
use session::Session;
use sliders::Positions;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    About {},
    /// Which of these files and their folders are decks.
    Find {
        files: BTreeMap<String, FileBytes>,
    },
    Read {
        deck: Given,
    },
    Check {
        deck: Given,
    },
    Report {
        deck: Given,
    },
    /// The growth of the plasma that the check is about.
    Map {
        deck: Given,
        window: Window,
    },
    /// The cold plasma's growth, with the sliders moved.
    Sketch {
        deck: Given,
        positions: Positions,
        window: Window,
    },
    /// The deck with the sliders' positions written into it.
    Tune {
        deck: Given,
        positions: Positions,
    },
    Advise {
        deck: Given,
        harmless: bool,
    },
    /// The deck with a piece of advice written into it.
    Apply {
        deck: Given,
        edits: BTreeMap<String, String>,
    },
}

#[derive(Serialize)]
struct Fault {
    kind: ErrorKind,
    #[serde(flatten)]
    parts: ErrorParts,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self {
            kind: error.kind(),
            parts: error.parts().clone(),
        }
    }
}

/// `{"answer": …}` or `{"fault": …}`.
fn reply(request: &[u8]) -> String {
    let request = serde_json::from_slice(request).map_err(Error::invalid);
    match request.and_then(answer) {
        Ok(answer) => json!({ "answer": answer }),
        Err(error) => json!({ "fault": Fault::from(error) }),
    }
    .to_string()
}

fn answer(request: Request) -> Result<Value> {
    let tile = |surface: &Surface, window: Window| json!({ "surface": surface, "growth": surface.growth(&window) });
    Ok(match request {
        Request::About {} => about(),
        Request::Find { files } => json!(given::decks_among(&files)),
        Request::Read { deck } => json!(Reading::of(deck)),
        Request::Check { deck } => {
            let session = Session::of(deck)?;
            let check = session.check()?;
            // As text, which keeps the command's order of keys.
            let text = serde_json::to_string_pretty(check).map_err(Error::invalid)?;
            json!({ "json": text, "wording": Wording::of(check) })
        }
        Request::Report { deck } => json!(Session::of(deck)?.check()?.report()?),
        Request::Map { deck, window } => tile(Session::of(deck)?.surface()?, window),
        Request::Sketch {
            deck,
            positions,
            window,
        } => {
            let problem = sliders::foreseen(&*Session::of(deck)?, &positions)?;
            tile(&Surface::sketch(problem.setup())?, window)
        }
        Request::Tune { deck, positions } => {
            let session = Session::of(deck)?;
            json!(session.edited(sliders::edits(&session, &positions)?))
        }
        Request::Advise { deck, harmless } => {
            let mut options = advise::Options::default();
            options.harmless = harmless;
            let session = Session::of(deck)?;
            let advice = advise::advise(&session.deck, &options, &host::tell_progress)?;
            json!({ "text": advice.to_string(), "cures": Vec::from_iter(advice.all()) })
        }
        Request::Apply { deck, edits } => json!(Session::of(deck)?.edited(Edits::from_iter(edits))),
    })
}

fn about() -> Value {
    let codes = ncikit_codes::ALL.iter().map(|code| {
        let is_script = matches!(code.input, Input::Script { .. });
        json!({ "name": code.name, "title": code.title, "is_script": is_script })
    });
    json!({ "version": env!("CARGO_PKG_VERSION"), "max_bytes": ncikit_deck::MAX_DECK_BYTES, "codes": Vec::from_iter(codes) })
}
