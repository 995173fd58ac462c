//! The deck of the last request, with what has been worked out for it.

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ncikit_deck::advice::{Edits, edit};
use ncikit_deck::{Override, Problem};
use ncikit_predict::check::{self, Check};
use ncikit_predict::internal::{DeckMethods, Surface};
use ncikit_predict::{Deck, Result};

use crate::given::Given;

thread_local! {
    static LAST: RefCell<Option<Rc<Session>>> = const { RefCell::new(None) };
}

pub struct Session {
    given: Given,
    pub deck: Deck,
    problem: OnceCell<Result<Problem>>,
    check: OnceCell<Result<Check>>,
    surface: OnceCell<Result<Surface>>,
}

fn kept<T>(cell: &OnceCell<Result<T>>, work: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get_or_init(work).as_ref().map_err(Clone::clone)
}

impl Session {
    pub fn of(given: Given) -> Result<Rc<Self>> {
        let session = match LAST.take().filter(|last| last.given == given) {
            Some(last) => last,
            None => Rc::new(Self {
                deck: given.open()?,
                given,
                problem: OnceCell::new(),
                check: OnceCell::new(),
                surface: OnceCell::new(),
            }),
        };
        LAST.set(Some(Rc::clone(&session)));
        Ok(session)
    }

    pub fn problem(&self) -> Result<&Problem> {
        kept(&self.problem, || self.deck.problem())
    }

    pub fn check(&self) -> Result<&Check> {
        kept(&self.check, || {
            check::check(&self.deck, &check::Options::default())
        })
    }

    pub fn surface(&self) -> Result<&Surface> {
        kept(&self.surface, || Surface::of_check(self.check()?))
    }

    /// The deck with the edits in its text. What has no place there stays beside it, as an override.
    pub fn edited(&self, edits: Edits) -> Given {
        let mut given = self.given.clone();
        (given.overrides).retain(|(key, _)| edits.iter().all(|(new, _)| new != key));
        given.overrides.extend(edits);
        let all = given.overrides.iter();
        let all = Vec::from_iter(all.map(|(key, value)| Override::new(key, value)));
        let is_native = ncikit_codes::Deck::is_native_override;
        let is_apart = |one: &&Override| one.is_option() || is_native(one);
        let own = Vec::from_iter(all.iter().filter(|one| !is_native(one)).cloned());
        if all.iter().all(|one| is_apart(&one)) {
            return given;
        }
        if let Ok(files) = self.rewritten(&own) {
            let named =
                |(path, bytes): (PathBuf, Vec<u8>)| (path.display().to_string(), bytes.into());
            given.files.extend(files.into_iter().map(named));
            let apart = all.iter().filter(is_apart);
            given.overrides = apart.map(|one| edit(one.key(), one.value())).collect();
        }
        given
    }

    /// Each file that the overrides change.
    fn rewritten(&self, overrides: &[Override]) -> ncikit_deck::Result<Vec<(PathBuf, Vec<u8>)>> {
        let ((parsed, _), path) = (self.deck.parts(), Path::new(&self.given.path));
        if let Some(project) = parsed.project() {
            let files = parsed.edited_files(overrides)?.into_iter();
            return Ok(Vec::from_iter(
                files.map(|(path, bytes)| (project.root().join(path), bytes)),
            ));
        }
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let bytes = parsed.edited(overrides, folder.unwrap_or(Path::new(".")))?;
        Ok(vec![(path.into(), bytes)])
    }
}
