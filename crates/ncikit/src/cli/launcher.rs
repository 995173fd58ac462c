//! Tells whether this process is one of several that `mpirun` or `srun` has started.

use std::env::var;
use std::process::ExitCode;

use super::{Cli, Result};

/// `NCIKIT_MPI=0` makes each process work alone, and `NCIKIT_MPI=1` suits a launcher unknown here.
fn is_launched() -> bool {
    let counts_several = |name| var(name).is_ok_and(|count| count != "1");
    match var("NCIKIT_MPI") {
        Ok(choice) => choice != "0",
        _ if var("OMPI_COMM_WORLD_SIZE").is_ok() => counts_several("OMPI_COMM_WORLD_SIZE"),
        _ => counts_several("PMI_SIZE") || (cfg!(feature = "mpi") && var("PMIX_RANK").is_ok()),
    }
}

#[cfg(feature = "mpi")]
pub fn run(mut cli: Cli) -> Result<ExitCode> {
    if !is_launched() {
        return super::run(cli);
    }
    super::mpi::launched(|cores| {
        cli.threads.get_or_insert(cores.min(4096) as u16);
        let is_shared = cli.command.as_ref().is_some_and(super::Command::is_shared);
        match crate::cluster::team() {
            _ if is_shared => super::run(cli),
            team if team.leads() => {
                crate::cluster::with_team(Default::default(), || super::run(cli))
            }
            _ => Ok(ExitCode::SUCCESS),
        }
    })
}

#[cfg(not(feature = "mpi"))]
pub fn run(cli: Cli) -> Result<ExitCode> {
    if is_launched() && cli.command.as_ref().is_some_and(super::Command::is_shared) {
        return Err("this ncikit was built without MPI, so every rank would do the whole job. \
                    Build it with `--features mpi`, or set NCIKIT_MPI=0 if each has a job of its own"
            .into());
    }
    super::run(cli)
}
