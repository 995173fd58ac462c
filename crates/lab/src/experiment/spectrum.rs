//! Power spectra of arrays on the grid: over k at one time, and over (ω, k₁) during the last steps.
//!
//! The transforms are few, so they use the scalar planner, which compiles far faster.

use std::array::from_fn;
use std::collections::VecDeque;
use std::f64::consts::PI;
use std::sync::Arc;

use ncikit_setup::Wavenumber;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlannerScalar};

/// The modes of a periodic box with 0 ≤ k ≤ ½ on each axis that is not signed, numbered with axis 0
/// fastest. The others are their mirror images or their opposites, and grow at the same rates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoxModes {
    /// 1 on an axis that is not simulated.
    pub cells: [usize; 3],
    /// The axes on which −½ < k ≤ ½. Never the first.
    signed: [bool; 3],
}

impl BoxModes {
    pub fn new(cells: &[usize]) -> Self {
        Self {
            cells: from_fn(|axis| cells.get(axis).copied().unwrap_or(1)),
            signed: [false; 3],
        }
    }

    /// The same box, for growth that is even in k on these axes only.
    pub fn even_on(self, is_even: [bool; 3]) -> Self {
        Self {
            signed: from_fn(|axis| axis > 0 && !is_even[axis]),
            ..self
        }
    }

    /// The number of modes along each axis.
    pub fn shape(&self) -> [usize; 3] {
        from_fn(|axis| {
            if self.signed[axis] {
                self.cells[axis]
            } else {
                self.cells[axis] / 2 + 1
            }
        })
    }

    pub fn count(&self) -> usize {
        self.shape().iter().product()
    }

    /// The mode that has so many waves in the box along each axis, or its mirror image.
    pub fn index(&self, waves: [usize; 3]) -> usize {
        let opposite = self.opposite(waves);
        let signed = if opposite[0] < waves[0] {
            opposite
        } else {
            waves
        };
        let [i, j, l] = from_fn(|axis| {
            if self.signed[axis] {
                signed[axis]
            } else {
                waves[axis].min(opposite[axis])
            }
        });
        let [width, height, _] = self.shape();
        i + width * (j + height * l)
    }

    fn opposite(&self, waves: [usize; 3]) -> [usize; 3] {
        from_fn(|axis| (self.cells[axis] - waves[axis]) % self.cells[axis])
    }

    /// Where k₁ is 0 or ½, two numbers may stand for one wave, as k and −k. This is the first.
    fn first_of(&self, index: usize) -> usize {
        index.min(self.index(self.opposite(self.waves(index))))
    }

    /// Each mode but the uniform one, once.
    pub fn distinct_waves(&self) -> impl Iterator<Item = usize> {
        (1..self.count()).filter(|&index| self.first_of(index) == index)
    }

    pub fn waves(&self, index: usize) -> [usize; 3] {
        let [width, height, _] = self.shape();
        [
            index % width,
            index / width % height,
            index / (width * height),
        ]
    }

    pub fn wavenumber(&self, index: usize) -> Wavenumber {
        let waves = self.waves(index);
        from_fn(|axis| {
            let (waves, cells) = (waves[axis] as f64, self.cells[axis] as f64);
            (if 2.0 * waves > cells {
                waves - cells
            } else {
                waves
            }) / cells
        })
    }

    pub fn wavenumbers(&self) -> Vec<Wavenumber> {
        (0..self.count())
            .map(|index| self.wavenumber(index))
            .collect()
    }

    /// The mode nearest to `k`, whose entries lie between −1 and 1.
    pub fn nearest(&self, k: Wavenumber) -> usize {
        self.first_of(self.index(from_fn(|axis| {
            let cells = self.cells[axis] as f64;
            (k[axis] * cells).round().rem_euclid(cells) as usize
        })))
    }
}

/// Fourier transforms for one box.
pub struct Analyser {
    modes: BoxModes,
    transforms: [Arc<dyn Fft<f64>>; 3],
    buffer: Vec<Complex64>,
}

impl Analyser {
    /// The bytes that it holds per cell.
    pub const BYTES_PER_CELL: f64 = 16.0;

    pub fn new(modes: BoxModes) -> Self {
        let mut planner = FftPlannerScalar::new();
        Self {
            modes,
            transforms: modes.cells.map(|cells| planner.plan_fft_forward(cells)),
            buffer: Vec::new(),
        }
    }

    /// Each mode's share of the mean square of the `arrays`, added over them and its mirror images.
    pub fn power(&mut self, arrays: &[&[f64]]) -> Vec<f64> {
        let mut power = vec![0.0; self.modes.count()];
        let [width, height, _] = self.modes.cells;
        for array in arrays {
            self.transform(array);
            let scale = (array.len() as f64).powi(-2);
            for (row, amplitudes) in self.buffer.chunks(width).enumerate() {
                let start = [0, row % height, row / height];
                let [own, opposite] =
                    [start, self.modes.opposite(start)].map(|start| self.modes.index(start));
                for (i, amplitude) in amplitudes.iter().enumerate() {
                    let mode = if 2 * i <= width {
                        own + i
                    } else {
                        opposite + width - i
                    };
                    power[mode] += scale * amplitude.norm_sqr();
                }
            }
        }
        power
    }

    fn transform(&mut self, array: &[f64]) {
        self.buffer.clear();
        self.buffer
            .extend(array.iter().map(|&value| Complex64::from(value)));
        self.transforms[0].process(&mut self.buffer);
        let mut stride = self.modes.cells[0];
        for transform in self.transforms[1..]
            .iter()
            .filter(|transform| transform.len() > 1)
        {
            let mut line = vec![Complex64::ZERO; transform.len()];
            let mut scratch = vec![Complex64::ZERO; transform.get_inplace_scratch_len()];
            for block in self.buffer.chunks_mut(stride * line.len()) {
                for offset in 0..stride {
                    (0..line.len()).for_each(|i| line[i] = block[offset + i * stride]);
                    transform.process_with_scratch(&mut line, &mut scratch);
                    (0..line.len()).for_each(|i| block[offset + i * stride] = line[i]);
                }
            }
            stride *= line.len();
        }
    }
}

/// Keeps the latest steps of a field on a few lines along the drift, for its spectrum in (ω, k₁).
/// A line sees every transverse k at once.
pub struct LineRecorder {
    width: usize,
    /// The first point of each line.
    pub starts: Vec<[usize; 3]>,
    /// For each step, the lines end to end.
    pub steps: VecDeque<Vec<f32>>,
}

impl LineRecorder {
    const LINES: usize = 4;
    /// It keeps 512 steps, or fewer where the lines are so long that they would pass this.
    const MOST_VALUES: usize = 1 << 22;
    const FEWEST_STEPS: usize = 16;

    pub fn new(modes: BoxModes) -> Self {
        let [width, height, depth] = modes.cells;
        // Uneven spacing, so that no transverse wave has a node on all of the lines.
        let across = |line: usize, cells: usize, step: f64| {
            ((line as f64 * step).fract() * cells as f64) as usize
        };
        let starts: Vec<_> = (0..Self::LINES.min(height * depth))
            .map(|line| [0, across(line, height, 0.618), across(line, depth, 0.414)])
            .collect();
        Self {
            width,
            starts,
            steps: VecDeque::new(),
        }
    }

    fn capacity(width: usize) -> usize {
        (Self::MOST_VALUES / Self::LINES / width).clamp(Self::FEWEST_STEPS, 512)
    }

    /// The most that it holds for lines of `width` cells, while it works out the spectrum.
    pub fn bytes(width: usize) -> f64 {
        Self::capacity(width) as f64 * width as f64 * (4.0 * Self::LINES as f64 + 12.0)
    }

    /// Records a step of the lines end to end, scaled to unit size so that growth does not broaden
    /// the spectrum.
    pub fn record(&mut self, lines: &[f64]) {
        let size = lines.iter().map(|value| value * value).sum::<f64>().sqrt();
        let scaled = |value: &f64| (value / size.max(f64::MIN_POSITIVE)) as f32;
        self.keep(lines.iter().map(scaled).collect());
    }

    /// Appends a step that has been scaled.
    pub fn keep(&mut self, mut scaled: Vec<f32>) {
        if self.steps.len() == Self::capacity(self.width) {
            self.steps.pop_front();
        }
        scaled.resize(self.width * self.starts.len(), 0.0);
        self.steps.push_back(scaled);
    }

    /// The frequencies −π ≤ ωΔt < π, and a row of the power at them for each 0 ≤ k₁ ≤ ½, for waves
    /// exp(ik₁x − iωt). The greatest power is 1.
    pub fn spectrum(&self) -> (Vec<f64>, Vec<f64>) {
        let (duration, columns) = (self.steps.len(), self.width / 2 + 1);
        let mut planner = FftPlannerScalar::new();
        let (in_space, in_time) = (
            planner.plan_fft_forward(self.width),
            planner.plan_fft_inverse(duration),
        );
        let mut power = vec![0.0; columns * duration];
        let mut series = vec![Complex64::ZERO; columns * duration];
        for line in 0..self.starts.len() {
            for (time, lines) in self.steps.iter().enumerate() {
                let hann = (PI * (time as f64 + 0.5) / duration as f64).sin().powi(2);
                let values = &lines[line * self.width..][..self.width];
                let mut row: Vec<Complex64> = values
                    .iter()
                    .map(|&value| (hann * f64::from(value)).into())
                    .collect();
                in_space.process(&mut row);
                (0..columns).for_each(|i| series[i * duration + time] = row[i]);
            }
            in_time.process(&mut series);
            for (index, amplitude) in series.iter().enumerate() {
                let (i, frequency) = (index / duration, index % duration);
                power[i * duration + (frequency + duration / 2) % duration] += amplitude.norm_sqr();
            }
        }
        let greatest = power.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        power.iter_mut().for_each(|power| *power /= greatest);
        let frequency = |j: usize| 2.0 * PI * (j as f64 - (duration / 2) as f64) / duration as f64;
        ((0..duration).map(frequency).collect(), power)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_wave_has_all_its_power_in_its_own_mode() {
        let modes = BoxModes::new(&[8, 5, 6]);
        let phase = |n: usize| {
            3.0 * (n % 8) as f64 / 8.0 - (n / 8 % 5) as f64 / 5.0 + 2.0 * (n / 40) as f64 / 6.0
        };
        let wave: Vec<f64> = (0..240)
            .map(|n| 2.0 * (2.0 * PI * phase(n) + 0.3).cos())
            .collect();
        let power = Analyser::new(modes).power(&[&wave]);
        let mode = modes.nearest([3.0 / 8.0, -0.2, 1.0 / 3.0]);
        assert_eq!(modes.waves(mode), [3, 1, 2]);
        assert!(
            (power[mode] - 2.0).abs() < 1e-12 && (power.iter().sum::<f64>() - 2.0).abs() < 1e-12
        );
    }

    #[test]
    fn a_signed_axis_tells_a_wave_from_its_mirror_image() {
        let modes = BoxModes::new(&[8, 5]).even_on([false; 3]);
        let phase = |n: usize| 3.0 * (n % 8) as f64 / 8.0 - (n / 8) as f64 / 5.0;
        let wave: Vec<f64> = (0..40).map(|n| 2.0 * (2.0 * PI * phase(n)).cos()).collect();
        let power = Analyser::new(modes).power(&[&wave]);
        let [own, opposite, mirrored] =
            [[0.375, -0.2, 0.0], [-0.375, 0.2, 0.0], [0.375, 0.2, 0.0]].map(|k| modes.nearest(k));
        assert_eq!((own, modes.wavenumber(own)), (opposite, [0.375, -0.2, 0.0]));
        assert!((power[own] - 2.0).abs() < 1e-12 && power[mirrored] < 1e-12);
        // Of the 39 waves, one is its own opposite.
        assert_eq!(modes.distinct_waves().count(), 20);
    }

    #[test]
    fn a_growing_wave_shows_at_its_signed_frequency() {
        for frequency in [0.9, -2.0] {
            let mut recorder = LineRecorder::new(BoxModes::new(&[16]));
            for step in (0..600).map(f64::from) {
                let wave = |i: i32| {
                    (0.05 * step).exp()
                        * (2.0 * PI * 3.0 * f64::from(i) / 16.0 - frequency * step).cos()
                };
                recorder.record(&(0..16).map(wave).collect::<Vec<_>>());
            }
            let (frequencies, power) = recorder.spectrum();
            let peak = power.iter().position(|&power| power == 1.0).unwrap();
            assert_eq!(peak / 512, 3);
            assert!((frequencies[peak % 512] - frequency).abs() < 0.007);
        }
    }
}
