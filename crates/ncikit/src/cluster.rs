//! The ranks that share a job.
//!
//! As a job takes its threads from the current `rayon` pool, so it takes its ranks from the thread
//! that calls it. Every rank makes the same call, and the leader's result is the job's.

use std::cell::RefCell;

use ncikit_pic::Team;
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, ErrorKind, Result};

thread_local! {
    static TEAM: RefCell<Team> = RefCell::default();
}

/// The ranks of this thread's jobs.
pub(crate) fn team() -> Team {
    TEAM.with_borrow(Team::clone)
}

/// Shares the jobs that `work` starts on this thread.
#[cfg(any(test, feature = "mpi"))]
pub(crate) fn with_team<R>(team: Team, work: impl FnOnce() -> R) -> R {
    let before = TEAM.replace(team);
    let result = work();
    TEAM.set(before);
    result
}

/// Every rank's value, on every rank, with all its bits.
pub(crate) fn all<T: Serialize + DeserializeOwned>(value: &T) -> Vec<T> {
    const SAME_PROGRAM: &str = "every rank runs the same program";
    let bytes = postcard::to_extend(value, Vec::new()).expect(SAME_PROGRAM);
    let words = team().concatenate(bytes.into_iter().map(f64::from).collect());
    let bytes: Vec<u8> = words.into_iter().map(|word| word as u8).collect();
    let mut rest = &bytes[..];
    let next = |_| {
        let value;
        (value, rest) = postcard::take_from_bytes(rest).expect(SAME_PROGRAM);
        value
    };
    (0..team().count()).map(next).collect()
}

/// If any rank has failed, they all return the error of the first that has.
pub(crate) fn agree<T>(result: Result<T>) -> Result<T> {
    if team().count() == 1 || team().any([result.is_err()]) == [false] {
        return result;
    }
    let own = result.err().map(|error| (error.kind(), error.to_string()));
    let errors = all::<Option<(ErrorKind, String)>>(&own)
        .into_iter()
        .enumerate();
    let mut errors = errors.filter_map(|(rank, error)| Some((rank, error?)));
    Err(match errors.next().expect("a rank has failed") {
        (0, (kind, message)) => Error::new(kind, message),
        (rank, (kind, message)) => Error::new(kind, format_args!("on rank {rank}: {message}")),
    })
}

/// The leader does the work, and every rank learns how it went.
pub(crate) fn by_leader<T>(work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    agree(team().leads().then(work).transpose())
}

/// The results of `count` tasks, which are dealt out to the ranks in turn and then to their threads.
pub(crate) fn deal<T>(count: usize, task: &(dyn Fn(usize) -> T + Sync)) -> Vec<T>
where
    T: Serialize + DeserializeOwned + Send,
{
    let (rank, ranks) = (team().rank(), team().count());
    let own = (rank..count.max(rank)).into_par_iter().step_by(ranks);
    // A caller cancels a job by unwinding from its progress report, which must stop the other tasks.
    let own: Vec<T> = own.map(task).panic_fuse().collect();
    if ranks == 1 {
        return own;
    }
    let mut hands: Vec<_> = all(&own).into_iter().map(Vec::into_iter).collect();
    (0..count)
        .filter_map(|index| hands[index % ranks].next())
        .collect()
}

/// The results of a job on each of some ranks, which are threads.
#[cfg(test)]
pub(crate) fn on_threads<R: Send>(ranks: usize, job: impl Fn() -> R + Sync) -> Vec<R> {
    Team::on_threads(ranks, &|team| with_team(team, &job))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Deck, map, scan};
    use std::sync::atomic::{AtomicU64, Ordering};

    #[test]
    fn each_task_is_done_once_and_every_rank_has_every_result() {
        let done = AtomicU64::new(0);
        let task = |index: usize| {
            done.fetch_add(1, Ordering::Relaxed);
            1.0 / index as f64
        };
        for count in [2, 7] {
            let expected: Vec<f64> = (0..count).map(|index| 1.0 / index as f64).collect();
            assert_eq!(on_threads(3, || deal(count, &task)), vec![expected; 3]);
        }
        assert_eq!(done.into_inner(), 9);
    }

    #[test]
    fn one_ranks_error_reaches_them_all() {
        let fail = || match team().rank() {
            2 => Err(Error::invalid("no room")),
            _ => Ok(()),
        };
        for result in on_threads(4, || agree(fail())) {
            assert_eq!(result.unwrap_err().to_string(), "on rank 2: no room");
        }
    }

    #[test]
    fn a_map_and_a_scan_are_the_same_on_several_ranks() {
        let (deck, quiet) = (Deck::table1().with("cells", "16,8"), &|_, _| {});
        let answers = || {
            let options = map::Options {
                points: Some(25),
                ..Default::default()
            };
            let varied = ["dt_over_dx=0.3:0.6:3", "shape=2,9"].map(|text| text.parse().unwrap());
            let mut scan_options = scan::Options::default();
            scan_options.model.model = crate::Model::Closed;
            let scan = scan::scan(&deck, &varied, &scan_options, quiet).unwrap();
            let map = map::map(&deck, &options, quiet).unwrap();
            (map.growth_per_step, serde_json::to_string(&scan).unwrap())
        };
        let alone = answers();
        assert!(alone.0.iter().any(|&growth| growth > 0.0));
        assert_eq!(on_threads(3, answers)[0], alone);
    }
}
