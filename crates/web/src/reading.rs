//! What can be said of a deck before anything is solved.

use ncikit_deck::{OPTIONS, Question};
use ncikit_predict::internal::DeckMethods;
use serde::Serialize;

use crate::Fault;
use crate::given::Given;
use crate::session::Session;
use crate::sliders::Slider;

#[derive(Default, Serialize)]
pub struct Reading {
    /// The title of the deck's code, once its grammar has passed.
    code: Option<&'static str>,
    is_script: bool,
    fault: Option<Fault>,
    /// The files that a copy of the deck needs.
    sources: Vec<String>,
    fields: Vec<Field>,
    /// The deck's name for each axis, the drift first.
    axes: Vec<&'static str>,
    sliders: Vec<Slider>,
}

/// An option, as a field of a form.
#[derive(Serialize)]
struct Field {
    key: String,
    help: &'static str,
    choices: Vec<String>,
    assumed: Option<String>,
    /// The deck cannot say it, as against an option that any deck takes.
    is_compiled: bool,
    /// There is no answer without it.
    is_needed: bool,
}

impl Reading {
    pub fn of(given: Given) -> Self {
        let session = match Session::of(given.clone()) {
            Ok(session) => session,
            Err(error) => {
                return Self {
                    is_script: given.is_script(),
                    fault: Some(error.into()),
                    ..Self::default()
                };
            }
        };
        let (parsed, overrides) = session.deck.parts();
        let problem = session.problem();
        let unmodelled = problem.is_err().then(|| session.deck.resolve().ok());
        let unmodelled = unmodelled
            .flatten()
            .map_or(Vec::new(), |own| own.unmodelled);
        let field = |question: Question, is_compiled| {
            let [.., help] = OPTIONS.iter().find(|[name, ..]| *name == question.name)?;
            let key = format!("--{}", question.name);
            Some(Field {
                is_needed: unmodelled.iter().any(|missing| missing.key == key),
                key,
                help,
                choices: question.choices,
                assumed: question.assumed,
                is_compiled,
            })
        };
        let [mut own, general] = parsed.questions(overrides);
        let job = own.iter_mut().find(|question| question.name == "cfg");
        if let Some((job, project)) = job.zip(parsed.project()) {
            let jobs = project.jobs().into_iter();
            job.choices = jobs.map(|path| path.display().to_string()).collect();
        }
        let own = own.into_iter().filter_map(|one| field(one, true));
        let general = general.into_iter().filter_map(|one| field(one, false));
        let mut reading = Self {
            code: Some(parsed.code().title),
            sources: sources(parsed),
            fields: own.chain(general).collect(),
            ..Self::default()
        };
        match problem {
            Ok(problem) => {
                reading.axes = problem.axes.iter().map(|axis| axis.name).collect();
                reading.sliders = Slider::all(problem);
            }
            Err(error) => reading.fault = Some(error.into()),
        }
        reading
    }
}

fn sources(deck: &ncikit_codes::Deck) -> Vec<String> {
    let Some(project) = deck.project() else {
        return deck.sources().iter().map(|one| one.name().into()).collect();
    };
    let files = project.files().into_iter().flatten();
    Vec::from_iter(files.map(|path| project.root().join(path).display().to_string()))
}
