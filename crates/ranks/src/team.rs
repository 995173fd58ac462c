//! The processes that share a job, and what they work out together.
//!
//! All that a transport has to provide is [`Ranks::exchange`]. The collective operations are built
//! on it, along a fixed tree, so that a sum has the same bits each time.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};

/// One process's link to the others, such as MPI's world.
pub trait Ranks: Send + Sync {
    /// This process's number, from 0.
    fn rank(&self) -> usize;
    fn count(&self) -> usize;
    /// The ranks that share this one's memory, itself included.
    fn on_machine(&self) -> usize {
        self.count()
    }
    /// Sends each message to its rank, and returns the next message from each rank of `from`. No
    /// rank is named twice in a list, nor is this one. It must not wait for one transfer to end
    /// before it starts the sending of another.
    fn exchange(&self, messages: Vec<(usize, Vec<f64>)>, from: &[usize]) -> Vec<Vec<f64>>;
}

struct Link {
    ranks: Box<dyn Ranks>,
    messages: AtomicU64,
    bytes: AtomicU64,
}

/// The ranks that share a job. The default is one process alone.
///
/// Every rank must make the same calls in the same order.
#[derive(Clone, Default)]
pub struct Team(Option<Arc<Link>>);

impl fmt::Debug for Team {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.count())
    }
}

impl Team {
    pub fn new(ranks: Box<dyn Ranks>) -> Self {
        let (messages, bytes) = Default::default();
        Self(Some(Arc::new(Link {
            ranks,
            messages,
            bytes,
        })))
    }

    /// Runs `job` once for each of `count` ranks, which are threads of this process.
    pub fn on_threads<R: Send>(count: usize, job: &(dyn Fn(Self) -> R + Sync)) -> Vec<R> {
        std::thread::scope(|scope| {
            let start = |ranks| scope.spawn(move || job(Self::new(Box::new(ranks))));
            let threads: Vec<_> = Channels::between(count).into_iter().map(start).collect();
            let outcomes = threads.into_iter().map(|thread| thread.join());
            outcomes
                .map(|outcome| outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.ranks.rank())
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |link| link.ranks.count())
    }

    /// See [`Ranks::on_machine`].
    pub fn on_machine(&self) -> usize {
        self.0.as_ref().map_or(1, |link| link.ranks.on_machine())
    }

    /// Whether this is the rank that collects results.
    pub fn leads(&self) -> bool {
        self.rank() == 0
    }

    /// The messages that this rank has sent so far, and their bytes.
    pub fn traffic(&self) -> [u64; 2] {
        self.0.as_ref().map_or([0; 2], |link| {
            [&link.messages, &link.bytes].map(|count| count.load(Ordering::Relaxed))
        })
    }

    /// As [`Ranks::exchange`], but a rank may send to itself.
    pub fn exchange(&self, mut messages: Vec<(usize, Vec<f64>)>, from: &[usize]) -> Vec<Vec<f64>> {
        let rank = self.rank();
        let own = messages.iter().position(|message| message.0 == rank);
        let own = own.map(|index| messages.remove(index).1);
        let mut received = self.0.as_ref().map_or_else(Vec::new, |link| {
            let words: usize = messages.iter().map(|message| message.1.len()).sum();
            link.bytes.fetch_add(8 * words as u64, Ordering::Relaxed);
            (link.messages).fetch_add(messages.len() as u64, Ordering::Relaxed);
            let others: Vec<usize> = from.iter().copied().filter(|&r| r != rank).collect();
            link.ranks.exchange(messages, &others)
        });
        if let Some(index) = from.iter().position(|&sender| sender == rank) {
            received.insert(index, own.unwrap_or_default());
        }
        received
    }

    pub fn send(&self, rank: usize, values: Vec<f64>) {
        self.exchange(vec![(rank, values)], &[]);
    }

    pub fn receive(&self, rank: usize) -> Vec<f64> {
        self.exchange(Vec::new(), &[rank]).remove(0)
    }

    /// This rank's parent in a binary tree, and its children. Each rank is followed by those under
    /// its first child, and then by those under its second. So none sends more than three messages.
    fn tree(&self) -> (Option<usize>, Vec<usize>) {
        let (mut parent, mut under) = (None, 0..self.count());
        loop {
            let second = under.start + 1 + under.len() / 2;
            let [first, second] = [under.start + 1..second, second..under.end];
            if under.start == self.rank() {
                let children = [first, second].into_iter().filter_map(|mut all| all.next());
                return (parent, children.collect());
            }
            parent = Some(under.start);
            under = if first.contains(&self.rank()) {
                first
            } else {
                second
            };
        }
    }

    /// Merges every rank's values, in the order of the ranks. Only the leader gets the result.
    pub fn merge(&self, mut values: Vec<f64>, merge: &dyn Fn(&mut Vec<f64>, Vec<f64>)) -> Vec<f64> {
        let (parent, children) = self.tree();
        for child in children {
            merge(&mut values, self.receive(child));
        }
        if let Some(parent) = parent {
            self.send(parent, std::mem::take(&mut values));
        }
        values
    }

    /// The leader's values, on every rank.
    pub fn broadcast(&self, values: Vec<f64>) -> Vec<f64> {
        let (parent, children) = self.tree();
        let values = parent.map_or(values, |parent| self.receive(parent));
        for child in children.into_iter().rev() {
            self.send(child, values.clone());
        }
        values
    }

    /// Every rank's values end to end, on every rank.
    pub fn concatenate(&self, values: Vec<f64>) -> Vec<f64> {
        self.broadcast(self.merge(values, &|all, more| all.extend(more)))
    }

    /// Combines each value with those of the other ranks.
    pub fn reduce(&self, values: &mut [f64], combine: fn(f64, f64) -> f64) {
        if self.count() > 1 {
            let merged = self.merge(values.to_vec(), &|all, more| {
                (all.iter_mut().zip(more)).for_each(|(all, more)| *all = combine(*all, more));
            });
            values.copy_from_slice(&self.broadcast(merged));
        }
    }

    pub fn sum(&self, values: &mut [f64]) {
        self.reduce(values, |a, b| a + b);
    }

    /// For each flag, whether any rank has it set.
    pub fn any<const N: usize>(&self, flags: [bool; N]) -> [bool; N] {
        let mut values = flags.map(f64::from);
        self.reduce(&mut values, f64::max);
        values.map(|value| value > 0.0)
    }
}

/// A rank that is a thread. If one ends early, those that wait for it panic.
struct Channels {
    rank: usize,
    senders: Vec<mpsc::Sender<Vec<f64>>>,
    receivers: Vec<Mutex<mpsc::Receiver<Vec<f64>>>>,
}

impl Channels {
    fn between(count: usize) -> Vec<Self> {
        let unlinked = |rank| Self {
            rank,
            senders: Vec::new(),
            receivers: Vec::new(),
        };
        let mut all: Vec<Self> = (0..count).map(unlinked).collect();
        for from in 0..count {
            for to in 0..count {
                let (sender, receiver) = mpsc::channel();
                all[from].senders.push(sender);
                all[to].receivers.push(Mutex::new(receiver));
            }
        }
        all
    }
}

impl Ranks for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.senders.len()
    }

    fn exchange(&self, messages: Vec<(usize, Vec<f64>)>, from: &[usize]) -> Vec<Vec<f64>> {
        const ENDED: &str = "another rank has ended";
        for (rank, values) in messages {
            self.senders[rank].send(values).expect(ENDED);
        }
        let receive = |&rank: &usize| self.receivers[rank].lock().expect(ENDED).recv();
        from.iter()
            .map(|rank| receive(rank).expect(ENDED))
            .collect()
    }
}
