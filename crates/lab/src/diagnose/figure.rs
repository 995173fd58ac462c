//! The predicted bands over the measured spectrum, and the growth of the modes.

use ncikit_plot::{Axis, Colour, Curve, HeatMap, Marker, Panel, math, spaced};
use ncikit_predict::internal::FigureMethods;
use ncikit_predict::internal::text::{printable, vector};
use ncikit_predict::{Figure, Result};
use ncikit_setup::{Setup, Species, Wavenumber};
use ncikit_theory::Root;
use ncikit_theory::modes::Modes;

use super::Diagnosis;
use super::expectation::{Expectation, Theory};
use super::judge::{Evidence, Judgement};
use super::layout::Layout;
use super::scales::NYQUIST;
use super::survey::Survey;

/// How much of the amplitude is shown, in the spectrum and over time.
pub(super) const DECADES: f64 = 7.0;
pub(super) const HISTORY_DECADES: f64 = 16.0;
/// The points across the plane at which the resonances are traced.
const RESONANCE_POINTS: usize = 128;
/// The Lorentz factor that stands for v = c.
const LIGHTLIKE_GAMMA: f64 = 1e4;
/// More dumps than this are drawn as a bare line.
const MOST_DOTS: usize = 50;
/// The predicted growth is outlined on a lattice of at most so many points a side.
const OUTLINE_POINTS: usize = 129;

/// A step, and an amplitude.
type Point = (f64, f64);

/// What the figure shows. Its axes are in the order in which they are reported.
#[derive(Clone, Debug, Default)]
pub(super) struct Picture {
    /// The layout's index of each axis.
    pub order: Vec<usize>,
    /// The wavenumbers along the first two axes.
    k: [Vec<f64>; 2],
    /// In 3D, the third wavenumber of the plane that is shown.
    depth: f64,
    spectrum: Option<Plane>,
    /// The set-up whose resonances are drawn, and the one whose growth is outlined.
    resonant: Option<Setup>,
    growing: Option<Setup>,
    drift_is_assumed: bool,
    total: Vec<Point>,
    /// One for each reported mode.
    traces: Vec<Trace>,
}

/// The amplitudes in the plane that is shown, the first axis fastest.
#[derive(Clone, Debug)]
struct Plane {
    amplitudes: Vec<f64>,
    step: f64,
}

/// A mode's amplitudes, and the ends of its fitted line.
#[derive(Clone, Debug)]
struct Trace {
    points: Vec<Point>,
    line: Option<[Point; 2]>,
}

/// The predicted growth on a lattice of the plane, the first axis fastest.
#[derive(Default)]
struct GrowthMap {
    k: [Vec<f64>; 2],
    growth: Vec<f64>,
}

impl Picture {
    pub fn new(
        layout: &Layout,
        survey: &Survey,
        expectation: &Expectation,
        judgement: &Judgement,
    ) -> Result<Self> {
        let (modes, steps, first) = (layout.modes(), &survey.steps, judgement.findings.first());
        let mut order = [0, 1, 2];
        order[..=judgement.drift_axis].rotate_right(1);
        let [width, height, _] = order.map(|axis| modes.shape()[axis]);
        let depth = first.map_or(0, |finding| finding.track.waves[order[2]]);
        let dump = first
            .map(|finding| finding.dump)
            .or(steps.len().checked_sub(1));
        let spectrum = dump.map(|dump| -> Result<Plane> {
            let levels = survey.spectra.get(dump)?.levels;
            let amplitudes = (0..width * height).map(|n| {
                let mut waves = [0; 3];
                (waves[order[0]], waves[order[1]], waves[order[2]]) = (n % width, n / width, depth);
                // The uniform part is no wave.
                let is_wave = waves != [0; 3];
                f64::from(is_wave) * f64::from(levels[modes.index(waves)]).exp()
            });
            Ok(Plane {
                amplitudes: amplitudes.collect(),
                step: steps[dump],
            })
        });

        let growing = expectation
            .theories
            .first()
            .map(|theory| theory.setup.clone());
        let resonant = growing
            .clone()
            .or(expectation.light.first().map(Setup::on_a_plane))
            .map(|mut setup| {
                setup.grid.cell[..=judgement.drift_axis].rotate_right(1);
                if setup.species.is_empty() {
                    let gamma = |v: &f64| (1.0 - v * v).sqrt().recip().min(LIGHTLIKE_GAMMA);
                    let drifts = expectation.drifts.iter().flatten();
                    let gamma = drifts
                        .map(gamma)
                        .reduce(f64::max)
                        .unwrap_or(LIGHTLIKE_GAMMA);
                    setup.species = vec![Species::electrons(gamma, 1.0)];
                }
                setup
            });
        let over_time = |levels: &[f64]| {
            Vec::from_iter(
                steps
                    .iter()
                    .copied()
                    .zip(levels.iter().map(|level| level.exp())),
            )
        };
        let reported = judgement
            .findings
            .iter()
            .filter(|_| judgement.evidence != Evidence::Absence);
        let traces = reported.map(|finding| {
            let line = finding.fit.as_ref().map(|fit| {
                let ends = [*fit.dumps.start(), *fit.dumps.end()].map(|dump| steps[dump]);
                ends.map(|step| (step, (fit.intercept + fit.rate * step).exp()))
            });
            let points = over_time(&finding.track.levels());
            Trace { points, line }
        });
        let wavenumbers = |axis: usize, count: usize| {
            Vec::from_iter((0..count).map(|n| n as f64 / modes.cells[axis] as f64))
        };
        Ok(Self {
            order: order[..layout.axes.len()].to_vec(),
            k: [wavenumbers(order[0], width), wavenumbers(order[1], height)],
            depth: depth as f64 / modes.cells[order[2]] as f64,
            spectrum: spectrum.transpose()?,
            resonant,
            growing,
            drift_is_assumed: expectation.drifts.as_ref().is_none_or(Vec::is_empty),
            total: over_time(&survey.total),
            traces: traces.collect(),
        })
    }

    /// The curves on which light meets the main beam and its first aliases.
    fn resonances(&self) -> Vec<Curve> {
        let found = self
            .resonant
            .as_ref()
            .map(|setup| Modes::new(setup, 1).resonances(self.depth, RESONANCE_POINTS));
        let speed = if self.drift_is_assumed {
            ", if $v = c$"
        } else {
            ""
        };
        let curves = found
            .and_then(|found| found.ok())
            .unwrap_or_default()
            .into_iter()
            .map(|resonance| {
                let curve = Curve::new(resonance.points.iter().map(|(k, _)| (k[0], k[1])));
                let (curve, name) = match resonance.beam.alias {
                    0 => (curve.dashed(), "main"),
                    _ => (curve.dotted(), "alias"),
                };
                curve
                    .colour(Colour::GREEN)
                    .label(math(&format!("{name} resonance{speed}")))
            });
        curves.collect()
    }

    fn predicted(&self) -> Option<GrowthMap> {
        let relation = Theory::new(self.growing.as_ref()?).ok()?.relation;
        let k = self.k.clone().map(|k| match k.len() {
            ..=OUTLINE_POINTS => k,
            _ => spaced(0.0, NYQUIST, OUTLINE_POINTS),
        });
        let rows = k[1]
            .iter()
            .flat_map(|&up| k[0].iter().map(move |&along| [along, up, self.depth]));
        let nodes: Vec<Wavenumber> = rows.collect();
        let mut roots = vec![Root::STABLE; nodes.len()];
        relation.growth_many(&nodes, &mut roots);
        let growth = roots.iter().map(|root| root.growth_per_step).collect();
        Some(GrowthMap { k, growth })
    }

    /// The outline of the modes that are predicted to grow at least half as fast as the fastest.
    fn outline(&self) -> Option<Curve> {
        let GrowthMap { k, growth } = self.predicted()?;
        let fastest = growth.iter().copied().fold(0.0, f64::max);
        let &(last_step, _) = self.total.last()?;
        if fastest * last_step < 1.0 {
            return None;
        }
        let (width, height) = (k[0].len(), k[1].len());
        let is_in =
            |i: usize, j: usize| i < width && j < height && growth[i + width * j] >= fastest / 2.0;
        let half = k.each_ref().map(|k| k.get(1).unwrap_or(&NYQUIST) / 2.0);
        let mut points = Vec::new();
        for (i, j) in (0..width * height)
            .map(|n| (n % width, n / width))
            .filter(|&(i, j)| is_in(i, j))
        {
            let (left, right) = (k[0][i] - half[0], k[0][i] + half[0]);
            let (low, high) = (k[1][j] - half[1], k[1][j] + half[1]);
            let sides = [
                (is_in(i.wrapping_sub(1), j), (left, low), (left, high)),
                (is_in(i + 1, j), (right, low), (right, high)),
                (is_in(i, j.wrapping_sub(1)), (left, low), (right, low)),
                (is_in(i, j + 1), (left, high), (right, high)),
            ];
            for (_, from, to) in sides.into_iter().filter(|(is_shared, ..)| !is_shared) {
                points.extend([from, to, (f64::NAN, f64::NAN)]);
            }
        }
        let curve = Curve::new(points).colour(Colour::SKY).width(1.4);
        Some(curve.label("predicted: over half the peak growth"))
    }
}

impl Diagnosis {
    /// The measured spectrum with the predicted bands over it and, for a series, the modes' growth.
    pub fn figure(&self) -> Figure {
        let name = ncikit_predict::internal::text::without_folder(&self.path);
        let title = printable(&format!("{name}: {}", self.verdict()));
        let figure = ncikit_plot::Figure::new().title(title);
        if let Some(lab_frame) = &self.lab_frame {
            return Figure::from_plot(
                lab_frame
                    .panels()
                    .into_iter()
                    .fold(figure, |all, one| all.with(one)),
            );
        }
        let figure = figure.with(self.spectrum_panel());
        Figure::from_plot(match self.dumps {
            0 | 1 => figure,
            _ => figure.with(self.history_panel()),
        })
    }

    fn k_axis(&self, axis: usize) -> Axis {
        Axis::linear(math("$k/k_g$ along ") + printable(&self.axes[axis])).range(0.0, NYQUIST)
    }

    fn spectrum_panel(&self) -> Panel {
        let picture = &self.picture;
        let scale = Axis::log(math("amplitude of ($E$, $cB$)")).decades(DECADES);
        let Some(Plane { amplitudes, step }) = &picture.spectrum else {
            return Panel::new(self.k_axis(0), scale).note("no dump holds a wave");
        };
        let mut title = format!("step {step}");
        if let Some(third) = self.axes.get(2) {
            title += &format!(", k along {} = {:.3}", printable(third), picture.depth);
        }
        let [along, across] = &picture.k;
        if self.axes.len() == 1 {
            let panel = Panel::new(self.k_axis(0), scale)
                .title(title)
                .size(420, 360);
            let panel = panel.curve(Curve::xy(along, amplitudes).label("measured"));
            let GrowthMap { k, growth } = picture.predicted().unwrap_or_default();
            let fastest = growth.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            let at =
                |k: f64| amplitudes[along.partition_point(|&mode| mode < k).min(along.len() - 1)];
            let band = k[0]
                .iter()
                .zip(growth)
                .filter(|(_, growth)| *growth >= fastest / 2.0);
            let band = Vec::from_iter(band.map(|(&k, _)| (k, at(k))));
            let marks = (!band.is_empty()).then(|| Curve::new(band).only_markers(Marker::Ring));
            return panel
                .curves(marks.map(|marks| marks.label("predicted: over half the peak growth")));
        }
        let map = HeatMap::new(along, across, |i, j| amplitudes[i + along.len() * j]);
        let panel = Panel::new(self.k_axis(0), self.k_axis(1)).title(title);
        let panel = panel.heat_map(map).colour_axis(scale);
        let panel = panel.curves(picture.outline()).curves(picture.resonances());
        match self.modes.first() {
            Some(mode) => panel.mark(mode.k[0], mode.k[1], ""),
            None => panel,
        }
    }

    fn history_panel(&self) -> Panel {
        let amplitude = Axis::log(math("amplitude of ($E$, $cB$)")).decades(HISTORY_DECADES);
        let dotted = |curve: Curve| match self.dumps {
            ..=MOST_DOTS => curve.markers(Marker::Dot),
            _ => curve,
        };
        let total = dotted(Curve::new(self.picture.total.iter().copied()));
        let panel = Panel::new("step", amplitude).size(420, 360);
        let mut panel = panel.curve(total.colour(Colour::GREY).label("all modes"));
        for (index, (mode, trace)) in self.modes.iter().zip(&self.picture.traces).enumerate() {
            let curve = dotted(Curve::new(trace.points.iter().copied())).colour(Colour::nth(index));
            panel = panel.curve(curve.label(vector(&mode.k)));
        }
        let lines = self.picture.traces.iter().filter_map(|trace| trace.line);
        panel.curves(lines.map(|ends| {
            Curve::new(ends)
                .colour(Colour::BLACK)
                .dashed()
                .width(1.0)
                .label("fit")
        }))
    }
}
