//! What WarpX adds to a plotfile (`FlushFormatPlotfile.cpp`), put as its openPMD output would put it
//! (`WarpXOpenPMD.cpp`).

use std::collections::HashMap;

use ncikit_deck::PlotfileAnnex;

/// The keys at the end of `warpx_job_info`. A number's value may follow its formula, as a comment.
struct Inputs<'a>(HashMap<&'a str, &'a str>);

impl<'a> Inputs<'a> {
    fn parse(job: &'a str) -> Option<Self> {
        let (_, table) = job.split_once("Inputs File Parameters")?;
        let entry = |line: &'a str| {
            let (key, value) = line.split_once('=')?;
            Some((key.trim(), value.rsplit('#').next()?.trim()))
        };
        Some(Self(table.lines().filter_map(entry).collect()))
    }

    fn words(&self, key: &str) -> Vec<&'a str> {
        let words = self
            .0
            .get(key)
            .into_iter()
            .flat_map(|text| text.split([' ', '"']));
        words.filter(|word| !word.is_empty()).collect()
    }

    /// AMReX reads a choice in any case, and with or without its dashes.
    fn choice(&self, key: &str) -> Option<String> {
        let word = self.words(key).first()?.to_lowercase();
        Some(word.replace(['-', '_'], ""))
    }
}

/// `None` if the plotfile is not WarpX's.
pub fn annex(file: &dyn Fn(&str) -> Option<String>, dims: usize) -> Option<PlotfileAnnex> {
    let (header, job) = (file("WarpXHeader"), file("warpx_job_info"));
    header.as_ref().or(job.as_ref())?;
    let (header, job) = (header.unwrap_or_default(), job.unwrap_or_default());
    let inputs = Inputs::parse(&job);
    let geometry = inputs.as_ref().and_then(|all| all.choice("geometry.dims"));
    let mut annex = PlotfileAnnex {
        software: super::CODE.writer.software,
        axes: match (dims, geometry.as_deref()) {
            (1, Some("rcylinder" | "rsphere")) => &["r"],
            (1, _) => &["z"],
            (2, Some("rz")) => &["r", "z"],
            (2, _) => &["x", "z"],
            _ => &["x", "y", "z"],
        },
        time: (header.lines().nth(4)).and_then(|times| numbers(times).first().copied()),
        ..PlotfileAnnex::default()
    };
    let Some(inputs) = inputs else {
        return Some(annex);
    };
    let count = |key| {
        inputs
            .choice(key)
            .and_then(|word| word.parse::<usize>().ok())
    };
    annex.azimuthal_modes =
        (annex.axes == ["r", "z"]).then(|| count("warpx.n_rz_azimuthal_modes").unwrap_or(1));
    annex.shape = count("algo.particle_shape").map(|order| order as f64);
    // The charge and mass of each species follow the last list of boxes.
    let rest = header.rsplit(')').next().unwrap_or("");
    let pairs = rest.trim_start().lines().map(numbers);
    let pairs = pairs.map_while(|pair| <[f64; 2]>::try_from(pair).ok());
    let names = inputs.words("particles.species_names");
    annex.species = names.into_iter().map(String::from).zip(pairs).collect();
    describe_scheme(&inputs, &mut annex);
    Some(annex)
}

fn numbers(line: &str) -> Vec<f64> {
    let words = line.split_whitespace();
    words.map_while(|word| word.parse().ok()).collect()
}

/// With the defaults of `WarpX::ReadParameters`.
fn describe_scheme(inputs: &Inputs, annex: &mut PlotfileAnnex) {
    let is_other_than = |key, usual| inputs.choice(key).is_some_and(|word| word != usual);
    let solver = match inputs.choice("algo.maxwell_solver").as_deref() {
        _ if is_other_than("warpx.do_electrostatic", "none") => "other",
        None | Some("yee") => "Yee",
        Some("ckc") => "CK",
        Some("psatd") => "PSATD",
        Some(_) => "other",
    };
    let deposit = match inputs.choice("algo.current_deposition").as_deref() {
        None if matches!(solver, "Yee" | "CK") => "Esirkepov",
        Some("esirkepov") => "Esirkepov",
        Some("vay") => "Vay",
        Some("villasenor") => "Villasenor",
        _ => "directMorseNielson",
    };
    let is_hybrid = inputs.choice("warpx.grid_type").as_deref() == Some("hybrid");
    let gather = match inputs.choice("algo.field_gathering").as_deref() {
        Some("momentumconserving") => "momentumConserving",
        None if is_hybrid => "momentumConserving",
        _ => "energyConserving",
    };
    annex.of_species = vec![
        ("currentDeposition", deposit.into()),
        ("particleInterpolation", gather.into()),
    ];

    let is_round = annex.axes[0] == "r";
    let is_filtered = match inputs.choice("warpx.use_filter").as_deref() {
        // That filter acts in k-space, and is none of the standard's.
        _ if is_round && solver == "PSATD" => false,
        Some(word) => !matches!(word, "0" | "false" | "f"),
        None => !is_round && !is_other_than("algo.evolve_scheme", "explicit"),
    };
    let passes = inputs.words("warpx.filter_npass_each_dir");
    let each = annex
        .axes
        .iter()
        .enumerate()
        .map(|(index, axis)| format!("numPasses_{axis}={}", passes.get(index).unwrap_or(&"1")));
    let smoothing = if is_filtered { "Binomial" } else { "none" };
    annex.of_fields = vec![
        ("fieldSolver", solver.into()),
        ("currentSmoothing", smoothing.into()),
        ("currentSmoothingParameters", Vec::from_iter(each).join(";")),
    ];
}
