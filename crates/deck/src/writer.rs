//! Where a code's openPMD output cannot be taken at its word, or leaves something unsaid.

/// The habits of the code that wrote a series of dumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Writer {
    /// The first word of its `software` attribute.
    pub software: &'static str,
    /// The axis along which it moves its window, and its users send their beams.
    pub long_axis: &'static str,
    pub periodicity: Periodicity,
    /// It writes each component as a scalar record, on both end nodes of each axis.
    pub has_scalar_records: bool,
    /// The number in a file's name counts diagnostics, and not steps.
    pub numbers_diagnostics: bool,
    /// Where `fieldSolver` is `other`, `fieldSolverParameters` is the solver's name.
    pub names_solver_in_parameters: bool,
    /// The weights of a 2D run count the particles in a slab one cell deep, and not one metre.
    pub has_slab_of_one_cell: bool,
    /// It can write snapshots in the lab's frame, of one slice for each step, and does not mark them.
    pub back_transforms: bool,
}

/// How a dump tells which of its axes are periodic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Periodicity {
    /// By `fieldBoundary`.
    Stated,
    /// It does not: `fieldBoundary` is the same for any axis.
    Unknown,
    Always,
}

impl Writer {
    /// One that keeps to the standard.
    pub const STANDARD: Self = Self {
        software: "",
        long_axis: "z",
        periodicity: Periodicity::Stated,
        has_scalar_records: false,
        numbers_diagnostics: false,
        names_solver_in_parameters: false,
        has_slab_of_one_cell: false,
        back_transforms: false,
    };
}

impl Default for Writer {
    fn default() -> Self {
        Self::STANDARD
    }
}

/// What a code's own files in an AMReX plotfile say. The names are those of openPMD's ED-PIC extension.
#[derive(Clone, Debug, Default)]
pub struct PlotfileAnnex {
    /// As [`Writer::software`].
    pub software: &'static str,
    /// The names of the axes, in AMReX's order.
    pub axes: &'static [&'static str],
    /// In a cylinder.
    pub azimuthal_modes: Option<usize>,
    /// The time in the simulation's frame. A back-transformed snapshot has another.
    pub time: Option<f64>,
    /// The attributes of the fields, such as `fieldSolver`.
    pub of_fields: Vec<(&'static str, String)>,
    /// The attributes of every species, such as `currentDeposition`.
    pub of_species: Vec<(&'static str, String)>,
    pub shape: Option<f64>,
    /// Each species' name, and its charge and mass in SI units.
    pub species: Vec<(String, [f64; 2])>,
}

/// Reads that. It is handed the text of a file in the plotfile by its name, and the number of axes.
pub type AnnexReader = fn(&dyn Fn(&str) -> Option<String>, usize) -> Option<PlotfileAnnex>;
