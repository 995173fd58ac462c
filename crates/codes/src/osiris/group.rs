//! Typed access to one section, under its overrides.

use std::cell::RefCell;
use std::fmt::Display;

use ncikit_deck::{Error, ErrorKind, Ledger, Result, Span, clip, shown};

use super::namelist::{Assignment, Section, Value};

/// A section at the place where OSIRIS looks for it, whether or not the deck has it.
#[derive(Clone)]
pub(super) struct Group<'a> {
    pub kind: &'static str,
    /// What its keys start with in overrides and messages, such as `electrons.udist`.
    pub label: String,
    pub section: Option<&'a Section>,
    /// The offset after the `}` of the section before it.
    pub after: usize,
    pub overrides: Vec<&'a Assignment>,
    pub algorithm: Algorithm,
    pub ledger: &'a RefCell<Ledger>,
}

/// What `simulation.algorithm` selects. All but the standard one are outside the open code, and
/// bring keys, words and sections of their own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Algorithm {
    Standard,
    /// A cylindrical grid with azimuthal modes.
    Quasi3d,
    /// With photons, and the pairs that they make.
    Qed,
    /// Both of those.
    QedQuasi3d,
    Other,
}

impl Algorithm {
    pub fn has_modes(self) -> bool {
        matches!(self, Self::Quasi3d | Self::QedQuasi3d)
    }

    pub fn has_qed(self) -> bool {
        matches!(self, Self::Qed | Self::QedQuasi3d)
    }
}

/// A kind of value. Names and other strings are [`Value`]s, which keep their place.
pub(super) trait Kind: Clone + Display {
    const EXPECTED: &str;
    fn read(value: &Value) -> Option<Self>;

    /// As a deck spells it.
    fn spelt(&self) -> String {
        self.to_string()
    }
}

impl Kind for f64 {
    const EXPECTED: &str = "a finite number";
    fn read(value: &Value) -> Option<Self> {
        number(&value.text).filter(|_| !value.is_quoted)
    }

    fn spelt(&self) -> String {
        shown(*self)
    }
}

impl Kind for i32 {
    const EXPECTED: &str = "a whole number";
    fn read(value: &Value) -> Option<Self> {
        value.text.parse().ok().filter(|_| !value.is_quoted)
    }
}

impl Kind for bool {
    const EXPECTED: &str = ".true. or .false.";
    fn read(value: &Value) -> Option<Self> {
        let text = value.text.strip_prefix('.').unwrap_or(&value.text);
        match text.chars().next().filter(|_| !value.is_quoted)? {
            't' | 'T' => Some(true),
            'f' | 'F' => Some(false),
            _ => None,
        }
    }

    fn spelt(&self) -> String {
        format!(".{self}.")
    }
}

impl Kind for Value {
    const EXPECTED: &str = "text in quotes";
    fn read(value: &Value) -> Option<Self> {
        (value.is_quoted || value.span.is_override()).then(|| value.clone())
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\"{}\"", self.text)
    }
}

/// A Fortran real. Its exponent may start with `d` or `q`, or with its sign alone.
pub(super) fn number(text: &str) -> Option<f64> {
    let mut text = text.to_ascii_lowercase().replace(['d', 'q'], "e");
    if let Some(at @ 1..) = text.rfind(['+', '-']).filter(|_| !text.contains('e')) {
        text.insert(at, 'e');
    }
    text.parse().ok().filter(|x: &f64| x.is_finite())
}

impl Assignment {
    /// Where each value goes in an array of this shape, whose first subscript runs fastest.
    /// After a single element, values go on through the array, as with gfortran.
    pub fn places(&self, shape: &[usize]) -> std::result::Result<Vec<usize>, String> {
        let size: usize = shape.iter().product();
        if !self.subscripts.is_empty() && self.subscripts.len() != shape.len() {
            return Err(format!("takes {} subscripts", shape.len()));
        }
        let (mut places, mut stride) = (vec![0], 1);
        for (subscript, &extent) in self.subscripts.iter().zip(shape) {
            let last = subscript.last.unwrap_or(extent);
            if subscript.first > last || last > extent {
                return Err(format!("has a subscript outside 1:{extent}"));
            }
            let indices = (subscript.first - 1..last).step_by(subscript.step);
            let shifted =
                indices.flat_map(|index| places.iter().map(move |at| at + index * stride));
            places = shifted.take(self.values.len().max(1)).collect();
            stride *= extent;
        }
        if !self.subscripts.iter().any(|subscript| subscript.is_range) {
            places = (places[0]..size).take(self.values.len()).collect();
        }
        match places.len() {
            room if room >= self.values.len() => Ok(places),
            room => Err(format!(
                "has {} values, and room for {room}",
                self.values.len()
            )),
        }
    }
}

impl<'a> Group<'a> {
    pub fn key(&self, name: &str) -> String {
        format!("{}.{name}", self.label)
    }

    /// The deck's, and then the overrides.
    pub fn assignments(&self) -> impl Iterator<Item = &'a Assignment> {
        let own = self.section.iter().flat_map(|section| &section.assignments);
        own.chain(self.overrides.iter().copied())
    }

    /// The values of the key's last assignment.
    pub fn span(&self, name: &str) -> Option<Span> {
        let named = self.assignments().filter(|given| given.name == name);
        named.last().map(|given| given.span.clone())
    }

    pub fn fault(&self, name: &str, message: impl Into<String>) -> Error {
        let place = self.span(name).or_else(|| Some(self.section?.name.clone()));
        Error::new(message).for_key(&self.key(name)).at(place)
    }

    /// Lists a setting for `show`.
    pub fn show(&self, name: &str, value: impl Display) {
        let value = clip(&value.to_string(), 400);
        (self.ledger.borrow_mut()).setting(&self.key(name), value, self.span(name));
    }

    pub fn show_all(&self, name: &str, values: impl IntoIterator<Item = impl Display>) {
        let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
        self.show(name, values.join(", "));
    }

    pub fn note(&self, sentence: impl Into<String>) {
        self.ledger.borrow_mut().note(clip(&sentence.into(), 600));
    }

    pub fn unmodelled(&self, name: &str, scheme: &str) {
        (self.ledger.borrow_mut()).unmodelled(&self.key(name), scheme, self.span(name));
    }

    /// Records that OSIRIS would stop at the key, though the deck's meaning is clear.
    pub fn refuse(&self, name: &str, reason: impl Into<String>) {
        (self.ledger.borrow_mut()).refusal(&super::CODE, self.fault(name, reason));
    }

    /// The elements that are given, of an array of this shape. A scalar's shape is empty.
    pub fn array<T: Kind>(&self, name: &str, shape: &[usize]) -> Result<Vec<Option<T>>> {
        let mut array = vec![None; shape.iter().product()];
        for given in self.assignments().filter(|given| given.name == name) {
            let fault = |message, span: &Span| {
                Error::new(message)
                    .for_key(&self.key(name))
                    .at(span.clone())
            };
            let places = given.places(shape).map_err(|why| fault(why, &given.key))?;
            let values = places.into_iter().zip(&given.values);
            for (at, value) in values.filter_map(|(at, value)| Some((at, value.as_ref()?))) {
                let wrong = || fault(format!("must be {}", T::EXPECTED), &value.span);
                array[at] = Some(T::read(value).ok_or_else(wrong)?);
            }
        }
        Ok(array)
    }

    /// A scalar that is not listed.
    pub fn peek<T: Kind>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.array(name, &[])?.pop().flatten())
    }

    /// A scalar, listed only if it is given.
    pub fn rare<T: Kind>(&self, name: &str, default: T) -> Result<T> {
        let given = self.peek::<T>(name)?;
        Ok(given
            .inspect(|value| self.show(name, value.spelt()))
            .unwrap_or(default))
    }

    pub fn get<T: Kind>(&self, name: &str, default: T) -> Result<T> {
        let value: T = self.peek(name)?.unwrap_or(default);
        self.show(name, value.spelt());
        Ok(value)
    }

    pub fn require<T: Kind>(&self, name: &str) -> Result<T> {
        let value: T = self
            .peek(name)?
            .ok_or_else(|| self.fault(name, "is missing"))?;
        self.show(name, value.spelt());
        Ok(value)
    }

    /// A number from `least` to `most`.
    pub fn count(&self, name: &str, default: i32, [least, most]: [i32; 2]) -> Result<usize> {
        match self.rare(name, default)? {
            count if (least..=most).contains(&count) => Ok(count as usize),
            _ => Err(self.fault(name, format!("must be from {least} to {most}"))),
        }
    }

    /// One value for each axis or component. The first `listed` are listed, if any is given.
    pub fn triple<T: Kind>(&self, name: &str, default: T, listed: usize) -> Result<[T; 3]> {
        let given = self.array::<T>(name, &[3])?;
        let values = std::array::from_fn(|at| given[at].clone().unwrap_or(default.clone()));
        if listed > 0 && self.span(name).is_some() {
            self.show_all(name, values[..listed].iter().map(T::spelt));
        }
        Ok(values)
    }

    /// Which of `names` a value is.
    pub fn pick(&self, name: &str, value: &Value, names: &[&'static str]) -> Result<&'static str> {
        let found = names
            .iter()
            .find(|known| known.eq_ignore_ascii_case(&value.text));
        let Some(&found) = found else {
            if self.algorithm != Algorithm::Standard {
                self.unmodelled(name, &clip(&value.to_string(), 60));
                return Ok(names[0]);
            }
            let error = self
                .fault(name, format!("must be one of \"{}\"", names.join("\", \"")))
                .of_kind(ErrorKind::UnknownChoice);
            return Err(error.at(value.span.clone()).suggesting(&value.text, names));
        };
        if *found != *value.text {
            self.refuse(name, format!("must be spelt \"{found}\""));
        }
        Ok(found)
    }

    /// One of `names`, of which the first is the default. It is not listed.
    pub fn word(&self, name: &str, names: &[&'static str]) -> Result<&'static str> {
        let given = self.peek(name)?;
        given.map_or(Ok(names[0]), |value| self.pick(name, &value, names))
    }

    /// As [`Self::word`], and listed.
    pub fn choice(&self, name: &str, names: &[&'static str]) -> Result<&'static str> {
        let word = self.word(name, names)?;
        self.show(name, format_args!("\"{word}\""));
        Ok(word)
    }

    /// An array of words, of which the first of `names` is the default.
    pub fn words(
        &self,
        name: &str,
        shape: &[usize],
        names: &[&'static str],
    ) -> Result<Vec<&'static str>> {
        let word =
            |given: Option<Value>| given.map_or(Ok(names[0]), |v| self.pick(name, &v, names));
        self.array(name, shape)?.into_iter().map(word).collect()
    }

    pub fn show_words(&self, name: &str, words: &[&str]) {
        self.show_all(name, words.iter().map(|word| format!("\"{word}\"")));
    }
}
