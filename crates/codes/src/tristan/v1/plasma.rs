//! The plasma of `<particles>`, as `particles.F90` scales it and the stock user files load it.

use ncikit_deck::keyed::{Keys, NOT_NEGATIVE, NUMBER, POSITIVE};
use ncikit_deck::thermal::{Addition, Thermal};
use ncikit_deck::{Axis, Options, Result};
use ncikit_setup::{Background, Magnetisation, Species, momentum_at, velocity_of};

use super::scheme::whole;
use crate::compiled::flow::{Flow, Loading, Particle, Reference, Stream, doubt_geometry};
use crate::tristan::user_files::FILE;

#[derive(Clone, Copy, PartialEq)]
enum UserFile {
    Shock,
    Weibel,
    TwoStream,
    Oscillation,
    /// It is taken to load one stream as the shock's does, without the wall.
    Other,
}

const USER_FILES: [(&str, UserFile); 5] = [
    ("shock", UserFile::Shock),
    ("weibel", UserFile::Weibel),
    ("twostream", UserFile::TwoStream),
    ("plasmaosc", UserFile::Oscillation),
    ("other", UserFile::Other),
];

impl UserFile {
    /// The sense along x of each load.
    fn senses(self) -> &'static [f64] {
        match self {
            Self::Shock | Self::Other => &[-1.0],
            Self::Weibel | Self::TwoStream => &[-1.0, 1.0],
            Self::Oscillation => &[0.0],
        }
    }

    fn geometry(self) -> Option<&'static str> {
        match self {
            Self::Shock => {
                Some("user_shock.F90 has it: a stream fills the box, and runs into a wall")
            }
            Self::Weibel => {
                Some("user_weibel.F90 has it: two neutral plasmas stream through each other")
            }
            Self::TwoStream => {
                Some("user_twostream.F90 has it: electrons stream through each other")
            }
            Self::Oscillation | Self::Other => None,
        }
    }
}

pub(super) fn load(
    keys: &Keys,
    options: &Options,
    axes: &mut [Axis],
) -> Result<(Vec<Species>, Background)> {
    let file = match options.choice("generator", &USER_FILES)? {
        Some(file) => file,
        None if whole(keys, "problem.wall", 0)? == 1 => {
            options.assume(
                "generator",
                "shock",
                "Going by problem.wall, the user file loads a shock",
            );
            UserFile::Shock
        }
        None => {
            options.assume(
                "generator",
                "other",
                "The user file is taken to load <particles> and <fields> as the shock's does",
            );
            UserFile::Other
        }
    };
    let gamma = match keys.or("particles.gamma0", NOT_NEGATIVE, 1.0)? {
        speed if speed < 1.0 => (1.0 - speed * speed).sqrt().recip(),
        gamma => gamma,
    };
    let electron = keys.or("particles.me", POSITIVE, 1.0)?;
    let ion = keys.or("particles.mi", POSITIVE, 20.0)?;
    let reference = Reference {
        name: "ppc0",
        // The charge is set so that both species together have ωp² = gamma0/me.
        density: 2.0 * gamma / (1.0 + electron / ion),
        per_cell: keys.or("particles.ppc0", POSITIVE, 1.0)?,
        thermal: Thermal {
            addition: Addition::BareBoost,
            ..Thermal::juttner(0.0)
        },
    };
    let sigma = keys.or("particles.sigma", NOT_NEGATIVE, 0.0)?;
    let heat = keys.or("particles.delgam", NOT_NEGATIVE, 1e-8)?;
    let ratio = keys.or("problem.temperature_ratio", NOT_NEGATIVE, 1.0)?;
    let is_flat = axes.len() == 2 && sigma == 0.0 && whole(keys, "problem.distr_dim", 2)? == 2;
    let has_ions = ![UserFile::TwoStream, UserFile::Oscillation].contains(&file);
    let kinds = [
        (
            "electrons",
            -1.0,
            electron,
            heat * ion / electron * ratio,
            true,
        ),
        ("ions", 1.0, ion, heat, has_ions),
    ];
    let (senses, u) = (file.senses(), momentum_at(gamma));
    let streams = senses.iter().flat_map(|sense| {
        kinds.map(|(name, charge, mass, theta, responds)| Stream {
            particle: Particle {
                name: name.into(),
                charge,
                mass,
                responds,
            },
            density: 0.5 / senses.len() as f64,
            u: [sense * u + 0.0, 0.0, 0.0],
            theta: [theta, theta, if is_flat { 0.0 } else { theta }],
        })
    });
    // `Binit`, as the rate at which it turns a particle of unit charge and mass.
    let strength = |sigma: f64| gamma * (electron * sigma).sqrt();
    let mut background = Background::default();
    if sigma > 0.0 && senses == [-1.0] {
        let tilt = keys.or("fields.btheta", NUMBER, 90.0)?;
        let turn = keys.or("fields.bphi", NUMBER, 0.0)?;
        let b = Magnetisation::direction(tilt, turn).map(|part| part * strength(sigma));
        background = Background::carried(b, velocity_of([-u, 0.0, 0.0]));
    }
    if whole(keys, "problem.external_fields", 0)? == 1 {
        match file {
            UserFile::Shock | UserFile::Other => {
                keys.ledger().doubt_field("problem.external_fields")
            }
            _ => background.b[2] += strength(keys.or("problem.sigma_ext", NOT_NEGATIVE, 0.0)?),
        }
    }
    let plasma = Loading {
        streams: streams.collect(),
        background,
        flow: (file == UserFile::Shock).then_some(Flow::Wall),
        ..Loading::default()
    };
    let (species, background) = plasma.settle(&reference, axes, options, &mut keys.ledger())?;
    doubt_geometry(&species, FILE, file.geometry(), options, &mut keys.ledger());
    if !axes[0].periodic && whole(keys, "domain.enlarge", 0)? == 1 {
        keys.ledger().doubt("With domain.enlarge the box grows, and the plasma is exposed for longer. The gain is for the box at the start: give mx0 its last value for that at the end.");
    }
    Ok((species, background))
}
