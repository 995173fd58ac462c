//! The iterations of one file, from its attributes.

use std::path::Path;

use super::node::{Node, Result};
use super::opener::Opener;
use super::{Iteration, ReadError, StatedScheme, Writer, mesh, plotfile, writer};

/// The dumps of one file, or of the files whose names differ only in the step.
pub(super) struct Family {
    pub iterations: Vec<Iteration>,
    pub scheme: StatedScheme,
}

/// The dumps of one file that hold a mesh.
pub(super) fn describe(
    opener: &Opener,
    file: &Path,
    writers: &[Writer],
    skipped: &mut Vec<ReadError>,
) -> Result<Family> {
    const EMPTY: &str = "it holds no iteration";
    let root = opener.open(file, None)?.ok_or(EMPTY)?;
    let version = root.text("openPMD");
    let version = version.ok_or("this is not openPMD: it has no attribute `openPMD`")?;
    if !version.starts_with(['1', '2']) {
        return Err(format!("openPMD {version} is not known; 1 and 2 are"));
    }
    folder(&root, "meshesPath").ok_or("it holds no fields: there is no `meshesPath`")?;
    let mut family = Family {
        iterations: Vec::new(),
        scheme: StatedScheme {
            writer: writer::of(&root, writers),
            ..StatedScheme::default()
        },
    };
    let faults = skipped.len();
    if root.text("iterationEncoding").as_deref() != Some("variableBased") {
        family.add_all(&root, (file, None), skipped)?;
    } else {
        for frame in 0.. {
            match opener.open(file, Some(frame)) {
                Ok(Some(root)) => family.add_all(&root, (file, Some(frame)), skipped)?,
                Ok(None) => break,
                Err(reason) if frame == 0 => return Err(reason),
                Err(reason) => {
                    skipped.push(ReadError::new(
                        file,
                        format!("after {frame} dumps: {reason}"),
                    ));
                    break;
                }
            }
        }
    }
    if family.iterations.is_empty() && skipped.len() == faults {
        return Err(EMPTY.into());
    }
    Ok(family)
}

fn folder(root: &Node, key: &str) -> Option<String> {
    Some(root.text(key)?.trim_matches('/').to_owned())
}

/// A file, and a frame in it.
type Place<'a> = (&'a Path, Option<usize>);

impl Family {
    fn add_all(&mut self, root: &Node, place: Place, skipped: &mut Vec<ReadError>) -> Result<()> {
        for name in root.child("data")?.members()? {
            let Ok(step) = name.parse::<u64>() else {
                continue;
            };
            if let Err(reason) = self.add(root, place, &name, step) {
                skipped.push(ReadError::new(place.0, format!("step {step}: {reason}")));
            }
        }
        Ok(())
    }

    fn add(&mut self, root: &Node, (file, frame): Place, name: &str, step: u64) -> Result<()> {
        let (scheme, group) = (&mut self.scheme, root.child(&format!("data/{name}"))?);
        let (writer, meshes) = (
            scheme.writer,
            group.child(&folder(root, "meshesPath").unwrap_or_default())?,
        );
        if self.iterations.is_empty() {
            scheme.field_solver = writer::field_solver(writer, &meshes);
            scheme.current_smoothing = meshes.text("currentSmoothing");
            scheme.current_smoothing_parameters = meshes.text("currentSmoothingParameters");
        }
        let unit = group.number("timeUnitSI").unwrap_or(1.0);
        let seconds = |key| Some(group.number(key)? * unit).filter(|time| time.is_finite());
        let particles = folder(root, "particlesPath").and_then(|path| group.child(&path).ok());
        let meshes = mesh::describe_all(&meshes, writer)?;
        self.iterations.push(Iteration {
            file: file.to_owned(),
            frame,
            step,
            time: seconds("time"),
            dt: seconds("dt"),
            is_lab_frame: group.number(plotfile::IS_LAB_FRAME) == Some(1.0),
            slab_depth: writer::slab_depth(writer, &group, meshes[0].labels.len()),
            meshes,
            particles: particles.map(|group| group.path().to_owned()),
        });
        Ok(())
    }
}
