//! The command line of a run: `TBG_programParams` of one job file, as `Simulation.hpp` takes it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use ncikit_deck::{Error, ErrorKind, Key, Options, Override, Result, Source, Span, clip, joined};

use super::build::Build;
use super::folder::Folder;
use super::shell::{Shell, Word};

/// An override that starts so gives a flag's values.
pub(super) const PREFIX: &str = "cfg.";
pub(super) const PARAMETERS: &str = "TBG_programParams";

pub(super) const GRID: &str = "cfg.grid";
pub(super) const STEPS: &str = "cfg.steps";
pub(super) const MOVING: &str = "cfg.moving";
pub(super) const FILTER: &str = "cfg.currentInterpolation";

/// The flags that bear on the answer, beside each species' `_boundary`.
#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    GRID, STEPS, FILTER, "cfg.devices", "cfg.gridDist", "cfg.periodic", MOVING,
    "cfg.windowMovePoint", "cfg.stopWindow", "cfg.autoAdjustGrid", "cfg.config",
];

const SHORT: [(char, &str); 5] = [
    ('g', "grid"),
    ('s', "steps"),
    ('d', "devices"),
    ('m', "moving"),
    ('c', "config"),
];

pub(super) struct Flag {
    pub span: Span,
    pub values: Vec<Word>,
}

#[derive(Default)]
pub(super) struct Job {
    pub shell: Shell,
    /// By their keys, as the file gives them.
    pub flags: BTreeMap<String, Flag>,
    overrides: Vec<Override>,
    /// The words that may hide a flag.
    pub unknown: Vec<Span>,
    pub is_missing: bool,
}

/// The overrides of the job file, and those of the headers.
pub(super) fn part(overrides: &[Override]) -> (Vec<Override>, Vec<Override>) {
    let is_for_job = |given: &Override| [PREFIX, "TBG_"].iter().any(|p| given.key().starts_with(p));
    overrides.iter().cloned().partition(is_for_job)
}

pub(super) fn words_of(given: &Override) -> impl Iterator<Item = &str> {
    (given.value().split([' ', ',', '"'])).filter(|word| !word.is_empty())
}

/// The file that `--cfg` names, or the user named in place of the folder, or else the only one.
fn choose(folder: &Folder, options: &Options) -> Result<Option<Arc<Source>>> {
    let (given, files) = (&folder.given, folder.given.files());
    let names = || {
        let names = folder.jobs.keys().filter_map(|path| path.file_name());
        joined(names.map(|name| name.display()), ", ")
    };
    let at = |path: &Path| {
        let place = files.canonical(path);
        let mut jobs = folder.jobs.values();
        jobs.find(|job| place.is_some() && job.path().and_then(|own| files.canonical(own)) == place)
    };
    if let Some(name) = options.text("cfg") {
        let mut jobs = folder.jobs.iter();
        let named =
            jobs.find(|(path, _)| path.ends_with(name) || path.with_extension("").ends_with(name));
        if let Some(job) = at(name.as_ref()).or(named.map(|(_, job)| job)) {
            return Ok(Some(Arc::clone(job)));
        }
        let places = [name.into(), folder.root.join(name)];
        return match places.iter().find(|path| files.kind(path).is_ok()) {
            Some(path) => given.include(path).map(Some),
            None => Err(
                (options.fault("cfg", "there is no such job file")).with_help(format!(
                    "the project has {}",
                    if folder.jobs.is_empty() {
                        "none".into()
                    } else {
                        names()
                    }
                )),
            ),
        };
    }
    if given.text().contains(PARAMETERS) {
        return Ok(Some(Arc::clone(given.path().and_then(at).unwrap_or(given))));
    }
    if folder.jobs.len() > 1 {
        let message = format!("the project has {} job files: name one", folder.jobs.len());
        return Err(options
            .fault("cfg", message)
            .with_help(format!("they are {}", names())));
    }
    Ok(folder.jobs.values().next().cloned())
}

impl Job {
    pub fn read(folder: &Folder, overrides: &[Override], options: &Options) -> Result<Self> {
        let (flags, variables): (Vec<_>, Vec<_>) =
            (overrides.iter()).partition(|given| given.key().starts_with(PREFIX));
        let source = choose(folder, options)?;
        let mut job = Self {
            overrides: flags.into_iter().cloned().collect(),
            is_missing: source.is_none(),
            ..Self::default()
        };
        if let Some(source) = &source {
            let given = variables
                .iter()
                .map(|given| (given.key(), given.value_span()));
            job.shell = Shell::read(source, &given.collect())?;
            let missing = || Error::new(format!("it sets no {PARAMETERS}")).in_file(source.name());
            let span = job
                .shell
                .variables
                .get(PARAMETERS)
                .ok_or_else(missing)?
                .span
                .clone();
            let words = job.shell.words(PARAMETERS, &span)?;
            job.take(words);
        }
        let known = || (job.shell.variables.keys().map(String::as_str)).chain(KEYS.iter().copied());
        let is_known = |key: &str| {
            known().any(|own| own == key) || key.starts_with(PREFIX) && key.ends_with("_boundary")
        };
        match overrides.iter().find(|given| !is_known(given.key())) {
            Some(given) => Err(Error::new("nothing in this job reads this key")
                .of_kind(ErrorKind::UnknownKey)
                .for_key(given.key())
                .at(given.key_span())
                .suggesting(given.key(), known())),
            None => Ok(job),
        }
    }

    fn take(&mut self, words: Vec<Word>) {
        let mut last: Option<String> = None;
        for word in words {
            let text = word.text.as_deref().unwrap_or("");
            let short = SHORT.iter().find_map(|(letter, name)| {
                Some((*name, text.strip_prefix('-')?.strip_prefix(*letter)?))
            });
            let is_flag = (text
                .trim_start_matches('-')
                .starts_with(char::is_alphabetic))
                && text.starts_with('-');
            if is_flag {
                let (name, attached) = short.unwrap_or((text.trim_start_matches('-'), ""));
                let (key, Range { start, end }) = (format!("{PREFIX}{name}"), word.span.range());
                let attached = (!attached.is_empty()).then(|| Word {
                    text: Some(attached.into()),
                    span: Span::new(word.span.source(), (start + 2).min(end)..end),
                });
                let (span, values) = (word.span, Vec::from_iter(attached));
                self.flags.insert(key.clone(), Flag { span, values });
                last = Some(key);
                continue;
            }
            let flag = last.as_ref().and_then(|key| self.flags.get_mut(key));
            let is_value = last.as_deref() != Some(MOVING)
                && flag.as_ref().is_some_and(|flag| flag.values.is_empty());
            if word.text.is_none() && !is_value {
                self.unknown.push(word.span);
                last = None;
            } else if let Some(flag) = flag {
                flag.values.push(word);
            }
        }
    }

    /// The place of a flag's first value.
    pub fn key(&self, key: &str) -> Key {
        let given = self.overrides.iter().rfind(|given| given.key() == key);
        let own = self.flags.get(key).map(|flag| match &flag.values[..] {
            [] => flag.span.clone(),
            [first, .., last]
                if first.span.line() == last.span.line()
                    && first.span.range().start < last.span.range().start =>
            {
                Span::new(
                    first.span.source(),
                    first.span.range().start..last.span.range().end,
                )
            }
            [first, ..] => first.span.clone(),
        });
        Key::new(key, given.map(Override::value_span).or(own))
    }

    /// A flag's values, if it is given. They are listed as a setting. `expected` completes "must be".
    pub fn values<T: FromStr>(
        &self,
        build: &Build,
        key: &str,
        expected: &str,
    ) -> Result<Option<Vec<T>>> {
        let place = self.key(key);
        let words: Vec<&str> = match self.overrides.iter().rfind(|given| given.key() == key) {
            Some(given) => words_of(given).collect(),
            None => match self.flags.get(key) {
                Some(flag) => {
                    let unknown = |word: &Word| {
                        let error = Error::new(
                            "ncikit cannot tell this value without running the job file",
                        );
                        (error.for_key(key).at(word.span.clone()))
                            .with_help(format!("give it as {key}=VALUE"))
                    };
                    let words = flag.values.iter();
                    words
                        .map(|word| word.text.as_deref().ok_or_else(|| unknown(word)))
                        .collect::<Result<_>>()?
                }
                None => return Ok(None),
            },
        };
        build.list(
            &place,
            if words.is_empty() {
                "1".into()
            } else {
                words.join(" ")
            },
        );
        let parse = |word: &&str| {
            let fault = |_| place.fault(format!("must be {expected}, not `{}`", clip(word, 40)));
            word.parse().map_err(fault)
        };
        words.iter().map(parse).collect::<Result<_>>().map(Some)
    }

    /// A flag's one value.
    pub fn value<T: FromStr>(&self, build: &Build, key: &str, expected: &str) -> Result<Option<T>> {
        match self.values(build, key, expected)?.map(<[T; 1]>::try_from) {
            Some(Ok([only])) => Ok(Some(only)),
            Some(Err(_)) => Err(self.key(key).fault("takes one value")),
            None => Ok(None),
        }
    }
}
