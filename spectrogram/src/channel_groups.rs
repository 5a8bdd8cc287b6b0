//! Groups of channels that are processed apart, each on a core of its own.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use phaseret_engine::{ChannelMode, Settings, SettingsError};

/// The threads to use unless told: one for each core, or the first number of `OMP_NUM_THREADS`. Jobs
/// that share a machine set that for all their libraries.
pub fn default_workers() -> NonZeroUsize {
    let variable = std::env::var("OMP_NUM_THREADS").unwrap_or_default();
    let given = variable.split(',').next().and_then(|first| first.trim().parse().ok());
    given.or_else(|| thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
}

/// One `T` for all channels if they are linked, and otherwise one for each channel.
///
/// It is exported for the `phaseret` command only, and is not part of the interface.
pub struct ChannelGroups<T> {
    groups: Vec<T>,
    threads: usize,
}

impl<T: Send> ChannelGroups<T> {
    /// `build` takes the channels of one group.
    pub fn new<E: From<SettingsError>>(
        settings: &Settings,
        channels: usize,
        mut build: impl FnMut(Range<usize>) -> Result<T, E>,
    ) -> Result<Self, E> {
        // Each group alone could be within the memory limit while their sum is not.
        settings.memory(channels)?;
        let size = if settings.channel_mode() == ChannelMode::Linked { channels } else { 1 };
        let groups = (0..channels).step_by(size).map(|first| build(first..first + size));
        let groups = groups.collect::<Result<Vec<T>, E>>()?;
        let threads = match groups.len() {
            1 => 1,
            count => default_workers().get().min(count),
        };
        Ok(Self { groups, threads })
    }

    /// Limits the threads to `workers`, if that is given, in place of [`default_workers`].
    #[must_use]
    pub fn with_workers(self, workers: Option<NonZeroUsize>) -> Self {
        let threads = workers.map_or(self.threads, |it| it.get().min(self.groups.len()));
        Self { threads, ..self }
    }

    /// The groups, in the order of their channels.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.groups.iter()
    }

    /// The groups, for changing them.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.groups.iter_mut()
    }

    /// Runs `work` on every group, and interleaves the samples that they return. No thread outlives
    /// the call, so a process may fork between calls.
    pub fn run<E: Send>(
        &mut self,
        work: impl Fn(&mut T) -> Result<Vec<f32>, E> + Sync,
    ) -> Result<Vec<f32>, E> {
        if let [only] = &mut self.groups[..] {
            return work(only);
        }
        let mut outputs = Vec::from_iter(self.groups.iter().map(|_| Ok(Vec::new())));
        let waiting = Mutex::new(self.groups.iter_mut().zip(&mut outputs));
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let serve = || std::iter::from_fn(next).for_each(|(group, output)| *output = work(group));
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            (1..self.threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, serve)));
            serve();
        });
        let channels = outputs.into_iter().collect::<Result<Vec<_>, E>>()?;
        let length = channels.first().map_or(0, Vec::len);
        Ok((0..length)
            .flat_map(|index| channels.iter().map(move |channel| channel[index]))
            .collect())
    }
}
