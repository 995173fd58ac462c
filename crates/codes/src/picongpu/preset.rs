//! The macros that a preset of `cmakeFlags` defines, as `pic-build -t N` takes them.

use ncikit_deck::{Options, Result, Span};

use super::folder::Folder;

/// `-DNAME=VALUE`. Without a value, that is empty.
pub(super) struct Definition {
    pub name: Span,
    pub value: Span,
}

pub(super) fn definitions(folder: &Folder, options: &Options) -> Result<Vec<Definition>> {
    let Some(source) = &folder.cmake_flags else {
        return Ok(Vec::new());
    };
    let (mut presets, mut end) = (Vec::new(), 0);
    for line in source.text().split_inclusive('\n') {
        end += line.len();
        let parts = (line.trim_start().strip_prefix("flags[")).and_then(|l| l.split_once("]="));
        if let Some((Ok(number), rest)) = parts.map(|(n, rest)| (n.parse::<usize>(), rest)) {
            presets.push((number, end - rest.len()));
        }
    }
    let last = presets.iter().map(|preset| preset.0).max().unwrap_or(0);
    let number = options.whole("preset", 0..=last)?.unwrap_or_else(|| {
        if last > 0 {
            let why = "The project is taken to be built with the first preset of cmakeFlags";
            options.assume("preset", 0, why);
        }
        0
    });
    let Some(&(_, start)) = presets.iter().rfind(|preset| preset.0 == number) else {
        return match number {
            0 => Ok(Vec::new()),
            _ => Err(options.fault("preset", "cmakeFlags has no such preset")),
        };
    };
    let rest = &source.text()[start..];
    let length = match rest.strip_prefix('"') {
        Some(quoted) => quoted.find('"').map_or(rest.len(), |end| end + 1),
        None => rest.find('\n').unwrap_or(rest.len()),
    };
    let Some((_, list)) = rest[..length].split_once("PARAM_OVERWRITES") else {
        return Ok(Vec::new());
    };
    let mut at = start + length - list.len();
    let mut definitions = Vec::new();
    for item in list.split_inclusive([';', '\'']) {
        if let Some((before, definition)) = item.trim_end_matches([';', '\'']).split_once("-D") {
            let (name, value) = definition.split_once('=').unwrap_or((definition, ""));
            let first = at + before.len() + 2;
            let last = first + definition.len();
            definitions.push(Definition {
                name: Span::new(source, first..first + name.trim_end().len()),
                value: Span::new(source, last - value.len()..last),
            });
        }
        at += item.len();
    }
    Ok(definitions)
}
