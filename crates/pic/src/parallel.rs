//! Threads over the rows of an array, and over tiles.

use rayon::prelude::*;
use std::sync::Mutex;

/// Fewer values than this are not worth handing to another thread.
pub const VALUES_PER_TASK: usize = 8192;

/// Calls `work` on runs of whole rows, with the index of each run's first row.
pub fn for_rows<T: Send>(values: &mut [T], row: usize, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    let rows_per_task = VALUES_PER_TASK.div_ceil(row);
    if values.len() <= rows_per_task * row || rayon::current_num_threads() == 1 {
        return work(0, values);
    }
    values
        .par_chunks_mut(rows_per_task * row)
        .enumerate()
        .for_each(|(task, rows)| work(task * rows_per_task, rows));
}

/// What is done with the same run of three arrays, given the index of its first value.
type RunWork<'a, T> = dyn Fn(usize, &mut [&mut [T]; 3]) + Sync + 'a;

/// As [`for_rows`], for three arrays of one length.
pub fn for_runs<T: Send>(arrays: [&mut [T]; 3], work: &RunWork<T>) {
    let [x, y, z] = arrays.map(|array| array.chunks_mut(VALUES_PER_TASK));
    let mut runs: Vec<_> = x.zip(y).zip(z).map(|((x, y), z)| [x, y, z]).collect();
    for_each(&mut runs, &|task, run| work(task * VALUES_PER_TASK, run));
}

/// Calls `work` on each item, with its index.
pub fn for_each<T: Send>(items: &mut [T], work: &(dyn Fn(usize, &mut T) + Sync)) {
    if items.len() == 1 || rayon::current_num_threads() == 1 {
        return items
            .iter_mut()
            .enumerate()
            .for_each(|(index, item)| work(index, item));
    }
    // One at a time, or a thread can be left with a quarter of the items while the others wait.
    items
        .par_iter_mut()
        .with_max_len(1)
        .enumerate()
        .for_each(|(index, item)| work(index, item));
}

/// The threads that can be busy with so many items.
pub fn threads_for(items: usize) -> usize {
    rayon::current_num_threads().min(items)
}

/// Calls `work` on each item, with the tools of the thread that takes it. Those must leave no trace
/// in the result.
pub fn for_each_with<T: Send, Tools: Send + Default>(
    items: &mut [T],
    tools: &mut Vec<Tools>,
    work: &(dyn Fn(&mut T, &mut Tools) + Sync),
) {
    tools.resize_with(threads_for(items.len()), Tools::default);
    let waiting = Mutex::new(items.iter_mut());
    let next = || waiting.lock().expect("no thread has panicked").next();
    for_each(tools, &|_, tools| {
        std::iter::from_fn(next).for_each(|item| work(item, tools));
    });
}
