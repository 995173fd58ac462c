//! Walks the sections in the one order in which OSIRIS reads them (`os-simulation.f03`), and so
//! finds what each belongs to.

use std::cell::RefCell;

use ncikit_deck::{Error, Ledger, MAX_SPECIES, Result, clip};

use super::group::{Algorithm, Group};
use super::keys::{self, PULSES, QED_GROUP, QED_PROCESSES};
use super::namelist::{Section, Value};
use super::overrides::Edit;

/// The most missing commas that are reported.
const MAX_DOUBTS: usize = 8;

pub(super) struct Outline<'a> {
    /// Every section that OSIRIS looks for, in order.
    pub groups: Vec<Group<'a>>,
    pub sources: Vec<Emitter<'a>>,
}

/// One species, with the sections that describe it.
pub(super) struct Emitter<'a> {
    pub name: String,
    pub origin: Origin<'a>,
    pub species: Group<'a>,
    pub udist: Group<'a>,
    pub bound: Group<'a>,
}

pub(super) enum Origin<'a> {
    Profile(Group<'a>),
    Cathode(Group<'a>),
    /// The electrons or the ions of a gas: its section, and its profile.
    Gas(Group<'a>, Group<'a>),
    /// The third species of a QED group.
    Photons,
}

struct Walk<'a> {
    sections: &'a [Section],
    edits: &'a [Edit],
    ledger: &'a RefCell<Ledger>,
    next: usize,
    algorithm: Algorithm,
    /// What the sections now being read belong to: a name and a number, either of which an
    /// override may use.
    owner: [String; 2],
    outline: Outline<'a>,
}

impl<'a> Outline<'a> {
    pub fn new(
        sections: &'a [Section],
        edits: &'a [Edit],
        ledger: &'a RefCell<Ledger>,
    ) -> Result<Self> {
        let outline = Self {
            groups: Vec::new(),
            sources: Vec::new(),
        };
        let mut walk = Walk {
            sections,
            edits,
            ledger,
            next: 0,
            algorithm: Algorithm::Standard,
            owner: Default::default(),
            outline,
        };
        walk.fields()?;
        walk.particles()?;
        walk.rest()?;
        Ok(walk.outline)
    }

    /// A section that is looked for once, by its label.
    pub fn get(&self, label: &str) -> &Group<'a> {
        let found = self.groups.iter().find(|group| group.label == label);
        found.expect("the walk passes each of the fixed sections")
    }
}

fn algorithm_of(simulation: &Group) -> Result<Algorithm> {
    let name: Option<Value> = simulation.peek("algorithm")?;
    Ok(match name.as_ref().map(|name| &*name.text) {
        None | Some("standard") => Algorithm::Standard,
        Some("quasi-3D") => Algorithm::Quasi3d,
        Some("qed") => Algorithm::Qed,
        Some("qed-cyl") => Algorithm::QedQuasi3d,
        Some(_) => Algorithm::Other,
    })
}

fn doubt_unknown(ledger: &mut Ledger, what: &str) {
    if ledger.doubts.len() < MAX_DOUBTS {
        ledger.doubt(format!(
            "The open OSIRIS does not have {what}, so it is left out."
        ));
    }
}

impl<'a> Walk<'a> {
    fn upcoming(&self, kind: &str) -> Option<&'a Section> {
        let next = self.sections.get(self.next);
        next.filter(|section| section.name.text().eq_ignore_ascii_case(kind))
    }

    fn optional(&mut self, kind: &'static str) -> Result<Group<'a>> {
        let section = self.upcoming(kind);
        let applies = |edit: &&Edit| edit.applies(kind, &self.owner);
        let group = Group {
            kind,
            label: match &self.owner[0] {
                owner if owner.is_empty() || (owner == "current" && kind == "smooth") => {
                    kind.into()
                }
                owner => format!("{owner}.{kind}"),
            },
            section,
            after: self.sections[..self.next]
                .last()
                .map_or(0, |last| last.close + 1),
            overrides: self
                .edits
                .iter()
                .filter(applies)
                .map(|e| &e.assignment)
                .collect(),
            algorithm: self.algorithm,
            ledger: self.ledger,
        };
        self.next += usize::from(section.is_some());
        if let Some(section) = section {
            self.check(&group, section)?;
        }
        self.outline.groups.push(group.clone());
        self.pass_over_unknown();
        Ok(group)
    }

    /// Leaves out the sections that another algorithm brings.
    fn pass_over_unknown(&mut self) {
        let is_unknown = |section: &&Section| {
            !keys::sections().any(|known| known.eq_ignore_ascii_case(section.name.text()))
        };
        while self.algorithm != Algorithm::Standard
            && let Some(Section { name, .. }) = self.sections.get(self.next).filter(is_unknown)
        {
            let what = format!("the section `{}` ({name})", clip(name.text(), 60));
            doubt_unknown(&mut self.ledger.borrow_mut(), &what);
            self.next += 1;
        }
    }

    fn check(&self, group: &Group, section: &Section) -> Result<()> {
        let ledger = &mut self.ledger.borrow_mut();
        if section.name.text() != group.kind {
            let error = Error::new("must be in lower case").at(section.name.clone());
            ledger.refusal(&super::CODE, error.for_key(group.kind));
        }
        for (index, given) in section.assignments.iter().enumerate() {
            let key = || group.key(&clip(&given.name, 60));
            if let Some(known) = keys::of(group.kind)
                && !known.clone().any(|key| key == given.name)
            {
                // The algorithm is not known until its own section has been read.
                if algorithm_of(self.outline.groups.first().unwrap_or(group))?
                    != Algorithm::Standard
                {
                    doubt_unknown(ledger, &format!("{} ({})", key(), given.key));
                    continue;
                }
                let error = Error::new("OSIRIS has no such key").for_key(&key());
                return Err(error.at(given.key.clone()).suggesting(&given.name, known));
            }
            let is_open = !given.is_closed && index + 1 < section.assignments.len();
            if is_open && keys::of(group.kind).is_some() && ledger.doubts.len() < MAX_DOUBTS {
                ledger.doubt(format!(
                    "{} has no comma after it ({}). OSIRIS joins the lines, and if built with gfortran it then drops the last value without a word, or stops. Here the value is read.",
                    key(),
                    given.span
                ));
            }
        }
        Ok(())
    }

    fn required(&mut self, kind: &'static str) -> Result<Group<'a>> {
        let group = self.optional(kind)?;
        if group.section.is_some() {
            return Ok(group);
        }
        let Some(found) = self.sections.get(self.next) else {
            return Err(Error::new(format!(
                "the deck ends where OSIRIS needs the section `{kind}`"
            )));
        };
        let name = clip(found.name.text(), 60);
        let error = Error::new(format!(
            "OSIRIS needs the section `{kind}` here, not `{name}`"
        ));
        let error = error.at(found.name.clone());
        Err(if keys::sections().any(|known| known == name) {
            error.with_help(
                "sections stand in a fixed order, and `particles` gives the number of species",
            )
        } else {
            error.suggesting(&name, keys::sections())
        })
    }

    /// Takes the sections that follow for as long as they are of these kinds.
    fn all(&mut self, kinds: &[&'static str]) -> Result<()> {
        while let Some(kind) = kinds.iter().find(|kind| self.upcoming(kind).is_some()) {
            if self.outline.groups.len() > 16 * MAX_SPECIES {
                let error = Error::new(format!("the limit is {} sections", 16 * MAX_SPECIES));
                return Err(error.at(self.sections[self.next].name.clone()));
            }
            self.optional(kind)?;
        }
        Ok(())
    }

    fn smooth(&mut self, owner: &str) -> Result<()> {
        self.owner[0] = owner.into();
        self.optional("smooth")?;
        self.owner = Default::default();
        Ok(())
    }

    fn fields(&mut self) -> Result<()> {
        self.algorithm = algorithm_of(&self.optional("simulation")?)?;
        self.pass_over_unknown();
        for kind in ["node_conf", "grid", "time_step"] {
            self.required(kind)?;
        }
        self.optional("restart")?;
        self.required("space")?;
        self.required("time")?;
        self.optional("el_mag_fld")?;
        self.required("emf_bound")?;
        self.optional("emf_solver")?;
        self.smooth("el_mag_fld")?;
        self.optional("diag_emf").map(drop)
    }

    fn particles(&mut self) -> Result<()> {
        let particles = self.required("particles")?;
        let count = |name| particles.count(name, 0, [0, MAX_SPECIES as i32 / 2]);
        let mut groups = count("num_qed")?;
        if groups > 0 && [Algorithm::Standard, Algorithm::Quasi3d].contains(&self.algorithm) {
            particles.refuse("num_qed", "needs algorithm = \"qed\" or \"qed-cyl\"");
        }
        for _ in 0..count("num_species")? {
            self.marked_qed_groups(&mut groups)?;
            self.own("species")?;
            self.species(None)?;
        }
        for _ in 0..count("num_cathode")? {
            self.marked_qed_groups(&mut groups)?;
            self.own("cathode")?;
            let cathode = self.required("cathode")?;
            self.species(Some(Origin::Cathode(cathode)))?;
        }
        for (key, kind) in [
            ("num_neutral", "neutral"),
            ("num_neutral_mov_ions", "neutral_mov_ions"),
        ] {
            for _ in 0..count(key)? {
                self.marked_qed_groups(&mut groups)?;
                self.own(kind)?;
                let gas = self.required(kind)?;
                self.all(&["num_ene", "cross"])?;
                let profile = self.optional("profile")?;
                self.optional("diag_neutral")?;
                self.species(Some(Origin::Gas(gas.clone(), profile.clone())))?;
                if kind == "neutral_mov_ions" {
                    self.own("species")?;
                    self.species(Some(Origin::Gas(gas, profile)))?;
                }
            }
        }
        (0..groups).try_for_each(|_| self.qed_group())?;
        self.owner = Default::default();
        self.all(&QED_PROCESSES)?;
        self.optional("collisions").map(drop)
    }

    /// The manual does not say where the QED groups stand among the other species, so one that
    /// starts with a section of its own is taken wherever it is. `left` counts them down.
    fn marked_qed_groups(&mut self, left: &mut usize) -> Result<()> {
        while *left > 0 && QED_GROUP.iter().any(|kind| self.upcoming(kind).is_some()) {
            self.qed_group()?;
            *left -= 1;
        }
        Ok(())
    }

    /// Electrons, positrons and photons.
    fn qed_group(&mut self) -> Result<()> {
        self.all(&QED_GROUP)?;
        for _ in 0..3 {
            self.own("species")?;
            self.species(None)?;
        }
        (self.outline.sources.iter_mut().rev().take(1))
            .for_each(|last| last.origin = Origin::Photons);
        Ok(())
    }

    /// Starts a species, under the name that the coming section gives it.
    fn own(&mut self, kind: &str) -> Result<()> {
        let sources = &self.outline.sources;
        let number = (sources.len() + 1).to_string();
        let mut assignments = self
            .upcoming(kind)
            .into_iter()
            .flat_map(|section| &section.assignments);
        let given = assignments.rfind(|given| given.name == "name");
        let name = given.and_then(|given| given.values.first()?.as_ref());
        let name = name.map(|name: &Value| clip(name.text.trim(), 60));
        let is_free = |name: &String| !name.is_empty() && sources.iter().all(|s| s.name != *name);
        self.owner = [
            name.filter(is_free).unwrap_or(format!("species{number}")),
            number,
        ];
        if sources.len() < MAX_SPECIES {
            Ok(())
        } else {
            Err(Error::new(format!("the limit is {MAX_SPECIES} species")).for_key("particles"))
        }
    }

    fn species(&mut self, origin: Option<Origin<'a>>) -> Result<()> {
        let species = self.required("species")?;
        let udist = self.optional("udist")?;
        self.all(&["sdist"])?;
        let origin = match origin {
            Some(origin) => origin,
            None => Origin::Profile(self.optional("profile")?),
        };
        let bound = self.required("spe_bound")?;
        self.all(&["piston"])?;
        self.optional("diag_species")?;
        self.outline.sources.push(Emitter {
            name: self.owner[0].clone(),
            origin,
            species,
            udist,
            bound,
        });
        Ok(())
    }

    fn rest(&mut self) -> Result<()> {
        self.all(&PULSES)?;
        self.optional("current")?;
        self.smooth("current")?;
        self.optional("diag_current")?;
        self.optional("antenna_array")?;
        self.all(&["antenna"])?;
        if let [first, later @ ..] = &self.sections[self.next..] {
            let name = clip(first.name.text(), 60);
            let why = if keys::sections().any(|known| known == name) {
                "is out of order, or more than `particles` counts"
            } else {
                "is unknown to it"
            };
            self.ledger.borrow_mut().doubt(format!(
                "OSIRIS stops reading at the section `{name}` ({}), which {why}. So that section{} no effect.",
                first.name,
                match later.len() {
                    0 => " has".into(),
                    count => format!(" and the {count} after it have"),
                }
            ));
        }
        Ok(())
    }
}
