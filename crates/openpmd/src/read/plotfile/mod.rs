//! An AMReX plotfile (`WriteGenericPlotfileHeader` in `AMReX_PlotFileUtil.cpp`), as one openPMD iteration.

mod level;
mod particles;
mod text;

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use ncikit_deck::{AnnexReader, PlotfileAnnex};

use super::node::Result;
use super::tree::{Outline, Store, Tree};
use level::{Cells, Fab, Level};
use particles::Particles;
use text::Lines;

/// Attributes that the standard lacks. The iteration is a snapshot in the lab's frame.
pub(super) const IS_LAB_FRAME: &str = "isLabFrame";
/// How many azimuthal modes the run has, of which the record holds the sum at θ = 0.
pub(super) const SUMMED_MODES: &str = "summedModes";
/// The digits in which WarpX puts a step after a plotfile's prefix, at least.
pub(super) const DIGITS: usize = 6;

pub(super) fn is_plotfile(path: &Path) -> bool {
    path.join("Header").is_file() || path.join("Level_0/Cell_H").is_file()
}

struct Header {
    variables: Vec<String>,
    time: f64,
    step: u64,
    low: Vec<f64>,
    /// With the size of its cells.
    levels: Vec<(Level, Vec<f64>)>,
}

impl Header {
    fn parse(text: &str) -> Result<Self> {
        let mut lines = Lines::new("Header", text);
        if !lines.line()?.starts_with("HyperCLaw") {
            return Err(lines.fault("this is not the header of an AMReX plotfile"));
        }
        let variables = lines.names()?.into_iter().map(String::from).collect();
        let dims = lines.number()?;
        if !(1..=3).contains(&dims) {
            return Err(lines.damaged());
        }
        let (time, count) = (lines.number()?, usize::from(lines.number::<u8>()?) + 1);
        let low = lines.numbers(dims)?;
        // The upper corner, and the ratios of refinement.
        (0..2).try_for_each(|_| lines.line().map(drop))?;
        let domains: Vec<i32> = lines.numbers(3 * dims * count)?;
        let domains = domains.chunks(3 * dims).map(|one| Cells::new(one, dims));
        let domains = domains
            .collect::<Option<Vec<_>>>()
            .ok_or_else(|| lines.damaged())?;
        let step = lines.number()?;
        let cells: Vec<_> = (0..count)
            .map(|_| lines.numbers(dims))
            .collect::<Result<_>>()?;
        // The coordinate system, which WarpX leaves Cartesian, and a width of boundary data.
        (0..2).try_for_each(|_| lines.line().map(drop))?;
        let mut levels = Vec::new();
        for (domain, cell) in domains.into_iter().zip(cells) {
            let boxes = lines.numbers::<f64>(2)?[1] as u32;
            // The level's step, and the ends of each box.
            (0..=u64::from(boxes) * dims as u64).try_for_each(|_| lines.line().map(drop))?;
            let stem = lines.line()?.into();
            levels.push((Level { domain, dims, stem }, cell));
        }
        Ok(Self {
            variables,
            time,
            step,
            low,
            levels,
        })
    }
}

enum Array {
    /// A level, and the variable in each plane.
    Field(usize, Vec<u64>),
    /// A species, and a column of its records.
    Column(usize, usize),
}

struct Plotfile {
    folder: PathBuf,
    /// With its boxes, once they are needed.
    levels: Vec<(Level, OnceCell<Result<Vec<Fab>>>)>,
    species: Vec<Particles>,
    arrays: HashMap<String, Array>,
}

pub(super) fn open(folder: &Path, read_annex: AnnexReader) -> Result<Tree> {
    let mut header = Header::parse(&text::read(folder, "Header")?)?;
    let dims = header.levels[0].0.dims;
    let annex = read_annex(&|name| text::read(folder, name).ok(), dims).unwrap_or(PlotfileAnnex {
        axes: &["x", "y", "z"][..dims],
        ..PlotfileAnnex::default()
    });
    // The times may be in single precision.
    let is_lab_frame = annex
        .time
        .is_some_and(|time| (time - header.time).abs() > 1e-5 * time.abs());
    if is_lab_frame {
        // The header holds the step at which a piece was written, and the name the snapshot's number.
        let name = folder
            .canonicalize()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let digits = name
            .chars()
            .rev()
            .take(DIGITS)
            .take_while(char::is_ascii_digit);
        header.step = name[name.len() - digits.count()..].parse().unwrap_or(0);
    }
    let (mut outline, base) = (Outline::default(), format!("data/{}", header.step));
    for (name, text) in [
        ("openPMD", "1.1.0"),
        ("software", annex.software),
        ("meshesPath", "fields"),
        ("particlesPath", "particles"),
    ] {
        outline.set_texts(name.into(), &[text]);
    }
    outline.set_numbers(format!("{base}/time"), &[header.time]);
    outline.set_numbers(format!("{base}/{IS_LAB_FRAME}"), &[f64::from(is_lab_frame)]);
    let mut plotfile = Plotfile {
        folder: folder.to_owned(),
        levels: Vec::new(),
        species: Vec::new(),
        arrays: HashMap::new(),
    };
    plotfile.add_fields(&mut outline, &format!("{base}/fields"), header, &annex)?;
    plotfile.add_species(&mut outline, &format!("{base}/particles"), &annex);
    let store = Box::new(plotfile);
    Ok(Tree { outline, store })
}

/// The variables in the planes of each record and component. `Er_1_real` is a plane of `Er`, and where
/// there are such, their sum `Er` is left out.
fn components(variables: &[String]) -> BTreeMap<(&str, &str), Vec<u64>> {
    let (mut sums, mut modes) = (BTreeMap::new(), BTreeMap::<_, Vec<u64>>::new());
    for (index, name) in (0..).zip(variables) {
        let stem = match name.rsplitn(3, '_').collect::<Vec<_>>()[..] {
            ["real" | "imag", mode, stem] if mode.parse::<u8>().is_ok() => stem,
            _ => name,
        };
        let parts = match stem.split_at_checked(1) {
            // The modes are spelled otherwise than their sums.
            Some((
                record @ ("E" | "B" | "j" | "J"),
                along @ ("x" | "y" | "z" | "r" | "t" | "theta"),
            )) => (if record == "J" { "j" } else { record }, &along[..1]),
            _ => (stem, ""),
        };
        let planes = if stem == name { &mut sums } else { &mut modes };
        planes.entry(parts).or_default().push(index);
    }
    sums.extend(modes);
    sums
}

impl Plotfile {
    fn add_fields(
        &mut self,
        outline: &mut Outline,
        group: &str,
        header: Header,
        annex: &PlotfileAnnex,
    ) -> Result<()> {
        if header.variables.is_empty() {
            return Err("it holds no fields".into());
        }
        for (name, text) in &annex.of_fields {
            outline.set_texts(format!("{group}/{name}"), &[text]);
        }
        let dims = annex.axes.len();
        let reversed = |values: &[f64]| Vec::from_iter(values[..dims].iter().rev().copied());
        let labels = Vec::from_iter(annex.axes.iter().rev().copied());
        for (number, (level, cell)) in header.levels.into_iter().enumerate() {
            for ((record, component), planes) in components(&header.variables) {
                let record = format!("{group}/{record}_lvl{number}");
                outline.set_texts(format!("{record}/axisLabels"), &labels);
                outline.set_numbers(format!("{record}/gridSpacing"), &reversed(&cell));
                outline.set_numbers(format!("{record}/gridGlobalOffset"), &reversed(&header.low));
                let mut shape = Vec::from_iter(level.domain.size()[..dims].iter().rev().copied());
                if let Some(modes) = annex.azimuthal_modes {
                    outline.set_texts(format!("{record}/geometry"), &["thetaMode"]);
                    if planes.len() == 1 {
                        outline.set_numbers(format!("{record}/{SUMMED_MODES}"), &[modes as f64]);
                    }
                    shape.insert(0, planes.len() as u64);
                } else if planes.len() > 1 {
                    return Err(
                        "it has azimuthal modes, and nothing says that it is cylindrical".into(),
                    );
                }
                let path = format!("{record}/{component}")
                    .trim_end_matches('/')
                    .to_owned();
                outline.shapes.insert(path.clone(), shape);
                self.arrays.insert(path, Array::Field(number, planes));
            }
            self.levels.push((level, OnceCell::new()));
        }
        Ok(())
    }

    /// A diagnostic may leave a species out.
    fn add_species(&mut self, outline: &mut Outline, group: &str, annex: &PlotfileAnnex) {
        for (name, [charge, mass]) in &annex.species {
            let Ok(particles) = Particles::open(&self.folder.join(name), annex.axes.len()) else {
                continue;
            };
            let group = format!("{group}/{name}");
            for (name, text) in &annex.of_species {
                outline.set_texts(format!("{group}/{name}"), &[text]);
            }
            outline.set_numbers(format!("{group}/particleShape"), annex.shape.as_slice());
            for (record, value) in [("charge", charge), ("mass", mass)] {
                outline.set_numbers(format!("{group}/{record}/value"), &[*value]);
                outline.set_numbers(format!("{group}/{record}/shape"), &[particles.count as f64]);
            }
            let positions = annex.axes.iter().map(|axis| format!("position/{axis}"));
            let others = particles.names.iter().map(|name| match name.as_str() {
                "weight" => "weighting".into(),
                name => name.replace("momentum_", "momentum/"),
            });
            for (column, record) in positions.chain(others).enumerate() {
                let path = format!("{group}/{record}");
                outline.shapes.insert(path.clone(), vec![particles.count]);
                self.arrays
                    .insert(path, Array::Column(self.species.len(), column));
            }
            self.species.push(particles);
        }
    }
}

impl Store for Plotfile {
    /// A field is read whole.
    fn block(&self, path: &str, start: &[u64], count: &[u64]) -> Result<Vec<f64>> {
        let (level, planes) = match &self.arrays[path] {
            Array::Column(species, column) => {
                return self.species[*species].column(*column, start[0], count[0]);
            }
            Array::Field(level, planes) => (level, planes),
        };
        let (level, boxes) = &self.levels[*level];
        let boxes = boxes.get_or_init(|| level.boxes(&self.folder)).as_ref()?;
        let size = level.domain.count() as usize;
        let mut values = vec![0.0; size * planes.len()];
        for (plane, &variable) in values.chunks_mut(size).zip(planes) {
            level.read(&self.folder, boxes, variable, plane)?;
        }
        Ok(values)
    }
}
