//! Overrides, written into the project's files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ncikit_deck::{Error, Options, Override, Project, Result, Source, Span, Splice};

use super::build::compile;
use super::cpp::mentions;
use super::folder::Folder;
use super::job::{self, Job, PARAMETERS, PREFIX};

/// A stretch of a file, and what takes its place.
type Change = (Span, String);

impl Project for Folder {
    fn root(&self) -> &Path {
        &self.root
    }

    fn jobs(&self) -> Vec<PathBuf> {
        self.jobs.keys().cloned().collect()
    }

    fn files(&self) -> Result<Vec<PathBuf>> {
        self.copied()
    }

    fn rewritten(
        &self,
        overrides: &[Override],
        options: &Options,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let last: BTreeMap<_, _> = overrides.iter().map(|given| (given.key(), given)).collect();
        let is_last = |given: &&Override| std::ptr::eq(last[given.key()], *given);
        let (for_job, for_headers) =
            job::part(&Vec::from_iter(overrides.iter().filter(is_last).cloned()));
        let mut changes = in_job(&Job::read(self, &[], options)?, &for_job)?;
        changes.extend(self.in_headers(&for_headers, options)?);

        let mut files: BTreeMap<PathBuf, (Arc<Source>, Vec<Splice>)> = BTreeMap::new();
        for (span, text) in changes {
            let entry = files.entry(self.place_of(&span)?);
            let (_, splices) = entry.or_insert_with(|| (Arc::clone(span.source()), Vec::new()));
            let splice = (span.range(), text);
            if !splices.contains(&splice) {
                splices.push(splice);
            }
        }
        let spliced =
            |(path, (source, splices)): (_, (Arc<Source>, _))| (path, source.spliced(splices));
        Ok(files.into_iter().map(spliced).collect())
    }
}

impl Folder {
    /// The file in the project that holds a text, or that can be added to hold it.
    fn place_of(&self, span: &Span) -> Result<PathBuf> {
        let is_it = |source: &Arc<Source>| Arc::ptr_eq(source, span.source());
        let own = self.own().find(|own| is_it(own)).and_then(|own| own.path());
        let own = own.and_then(|path| path.strip_prefix(&self.root).ok());
        let header = self.headers.iter().find(|header| is_it(&header.source));
        let added = header.and_then(|header| header.stock.clone()?);
        own.map(PathBuf::from).or(added).ok_or_else(|| {
            Error::new(format!(
                "an edit belongs in {}, which is not in the project",
                span.file()
            ))
            .with_help("copy that file into the project first")
        })
    }

    fn in_headers(&self, overrides: &[Override], options: &Options) -> Result<Vec<Change>> {
        let value = |given: &Override| given.value().trim_end_matches(';').to_owned();
        let mut changes = compile(self, overrides, options, |build| {
            let replaced = build.replaced.iter();
            Ok(Vec::from_iter(
                replaced.map(|(span, given)| (span.clone(), value(given))),
            ))
        })?;
        for given in overrides.iter().filter(|given| self.has_macro(given.key())) {
            let name = given.key();
            let defined = compile(self, &[], options, |build| {
                Ok(build.preprocessor.definition(name))
            })?;
            if let Some(span) = defined {
                let is_bare = span.text() == name;
                changes.push((
                    span,
                    if is_bare {
                        given.to_string()
                    } else {
                        value(given)
                    },
                ));
                continue;
            }
            let lines = format!(
                "#ifndef {name}\n#    define {name} {}\n#endif\n",
                value(given)
            );
            let users = self.own_headers().filter(|header| mentions(header, name));
            changes.extend(users.map(|header| (Span::new(header, 0..0), lines.clone())));
        }
        Ok(changes)
    }
}

/// A flag's value is replaced where it stands, which may be in a variable. A new flag comes last.
fn in_job(job: &Job, overrides: &[Override]) -> Result<Vec<Change>> {
    let mut changes = Vec::new();
    for given in overrides {
        let variable = |name: &str| {
            let error = Error::new("there is no job file to write this into").for_key(given.key());
            job.shell
                .variables
                .get(name)
                .map(|own| own.span.clone())
                .ok_or(error)
        };
        let Some(name) = given.key().strip_prefix(PREFIX) else {
            changes.push((
                variable(given.key())?,
                format!("\"{}\"", given.value().trim_matches('"')),
            ));
            continue;
        };
        let mut words: Vec<&str> = job::words_of(given).collect();
        let is_switch = given.key() == job::MOVING;
        let is_off = is_switch && words == ["0"];
        words.retain(|_| !is_switch);
        match job.flags.get(given.key()) {
            Some(flag) if is_switch => {
                changes.extend(is_off.then(|| (flag.span.clone(), String::new())))
            }
            Some(flag) => {
                for (index, old) in flag.values.iter().enumerate() {
                    let end = if index + 1 == flag.values.len() {
                        words.len()
                    } else {
                        index + 1
                    };
                    let new = words.get(index..end).unwrap_or_default().join(" ");
                    changes
                        .extend((old.text.as_ref() != Some(&new)).then(|| (old.span.clone(), new)));
                }
            }
            None if is_off => {}
            None => {
                let span = variable(PARAMETERS)?;
                let flag = format!(" --{name} {}", words.join(" "));
                let (at, text) = if span.text().ends_with(['"', '\'']) {
                    (span.range().end - 1, flag.trim_end().into())
                } else {
                    (span.range().end, format!("\"{flag}\""))
                };
                changes.push((Span::new(span.source(), at..at), text));
            }
        }
    }
    Ok(changes)
}
