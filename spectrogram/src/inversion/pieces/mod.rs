//! A long sound on several threads: it is cut into pieces, each is inverted apart, and seams join them.

mod layout;
mod seam;
mod worker;

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use phaseret_engine::ChannelMode;

use self::layout::{Cutter, Piece, PieceLayout};
use self::worker::{Finished, Synthesis, Worker};
use super::fit::FitSums;
use crate::error::{Result, refuse};
use crate::framing::Framing;

/// The longest wait for a piece in one call, so that a host can stop between two.
const MAX_WAIT: Duration = Duration::from_millis(100);

struct Running {
    thread: JoinHandle<()>,
    result: Receiver<Result<Finished>>,
}

/// The whole of a sound that is to be cut.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub channels: usize,
    pub frames: u64,
    /// In samples.
    pub length: u64,
}

pub(super) struct Pieces {
    cutter: Cutter,
    worker: Arc<Worker>,
    workers: NonZeroUsize,
    /// From the earliest on. There are at most `workers`.
    running: VecDeque<Running>,
    /// What is still to be given out of the last piece that has finished.
    ready: std::vec::IntoIter<f32>,
    /// Gives the synthesis that leaves the latest piece.
    latest: Option<Receiver<Synthesis>>,
    /// Of the pieces that have been given out, without their seams.
    pub fit_sums: FitSums,
}

impl Pieces {
    /// `None` where cutting would not pay. Without iterations the work is nearly as fast as reading, and
    /// independent channels have a thread each.
    pub fn new(
        framing: &Framing,
        Extent { channels, frames, length }: Extent,
        block_frames: usize,
        workers: NonZeroUsize,
    ) -> Option<Self> {
        let settings = &framing.settings;
        let is_one_group = channels == 1 || settings.channel_mode() == ChannelMode::Linked;
        let pays = is_one_group && settings.method().is_iterative() && settings.iterations() > 0;
        let layout = PieceLayout::new(settings, channels, frames).filter(|_| pays)?;
        let worker = Worker {
            framing: framing.clone(),
            channels,
            layout,
            block_frames,
            known_end: framing.known_end(frames, length),
            is_stopped: AtomicBool::new(false),
        };
        Some(Self {
            cutter: Cutter::new(layout),
            worker: Arc::new(worker),
            workers,
            running: VecDeque::new(),
            ready: Vec::new().into_iter(),
            latest: None,
            fit_sums: FitSums::default(),
        })
    }

    /// Takes the next frames, in the engine's terms.
    pub fn push(&mut self, rows: &[f32]) {
        self.cutter.push(rows);
    }

    /// The next samples of the stream, of which there may be none yet. It is `None` while more frames are
    /// needed, and at the end.
    pub fn next_samples(&mut self) -> Result<Option<Vec<f32>>> {
        while self.running.len() < self.workers.get()
            && let Some(piece) = self.cutter.cut()
        {
            self.start(piece)?;
        }
        if self.ready.len() > 0 {
            let count = self.block_samples();
            return Ok(Some(self.ready.by_ref().take(count).collect()));
        }
        let Some(earliest) = self.running.front().filter(|_| !self.cutter.needs_frames()) else {
            return Ok(None);
        };
        let result = earliest.result.recv_timeout(MAX_WAIT);
        if matches!(result, Err(RecvTimeoutError::Timeout)) {
            return Ok(Some(Vec::new()));
        }
        if let Some(Err(panic)) = self.running.pop_front().map(|it| it.thread.join()) {
            std::panic::resume_unwind(panic);
        }
        let Finished { samples, fit_sums } =
            result.expect("a thread ends by sending its result")?;
        self.fit_sums = self.fit_sums + fit_sums;
        self.ready = samples.into_iter();
        Ok(Some(Vec::new()))
    }

    /// Hosts copy each block, which is faster while it fits the cache.
    fn block_samples(&self) -> usize {
        self.worker.block_frames * self.worker.framing.settings.hop() * self.worker.channels
    }

    fn start(&mut self, piece: Piece) -> Result<()> {
        let (later, latest) = mpsc::channel();
        let earlier = self.latest.replace(latest);
        let (sender, result) = mpsc::channel();
        let worker = Arc::clone(&self.worker);
        let work = move || drop(sender.send(worker.run(&piece, earlier, &later)));
        match thread::Builder::new().spawn(work) {
            Ok(thread) => self.running.push_back(Running { thread, result }),
            Err(error) => refuse!(Memory, "cannot start a thread ({error}): use <workers=1>"),
        }
        Ok(())
    }
}

impl Drop for Pieces {
    /// No thread outlives the inversion, so that a process may fork after it.
    fn drop(&mut self) {
        self.worker.is_stopped.store(true, Ordering::Relaxed);
        self.running.drain(..).for_each(|running| drop(running.thread.join()));
    }
}
