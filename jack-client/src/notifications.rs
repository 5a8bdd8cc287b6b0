//! What the server tells us, and the latency that we tell it.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use jack::LatencyType;

use crate::latency::{self, Paths};
use crate::ports::Ports;
use crate::server::{Graph, Listener};

/// After a change, latencies are passed round this often at most. In a loop through another client
/// they would grow for ever.
const ROUNDS: u32 = 4;

pub struct Notifications {
    pub ports: Ports,
    paths: Paths,
    /// PipeWire 0.3.65 can deadlock if a range is set within its callback.
    declares_later: bool,
    latency: AtomicU32,
    needs_round: AtomicBool,
    rounds_left: AtomicU32,
    pub xruns: AtomicU64,
    pub server_is_gone: AtomicBool,
}

impl Notifications {
    pub fn new(graph: Graph<'_>, ports: Ports, latency: usize, paths: Paths) -> Self {
        Self {
            ports,
            paths,
            declares_later: graph.is_pipewire(),
            latency: (latency as u32).into(),
            needs_round: true.into(),
            rounds_left: ROUNDS.into(),
            xruns: 0.into(),
            server_is_gone: false.into(),
        }
    }

    pub fn set_latency(&self, latency: usize) {
        if self.latency.swap(latency as u32, SeqCst) != latency as u32 {
            self.wiring_changed();
        }
    }

    fn declare(&self, graph: Graph<'_>, mode: LatencyType) -> bool {
        latency::declare(graph, &self.ports, mode, self.latency.load(SeqCst), self.paths)
    }

    /// Does on the main thread what the callbacks must not.
    pub fn tend(&self, graph: Graph<'_>) {
        if self.rounds_left.load(SeqCst) == 0 || !self.needs_round.swap(false, SeqCst) {
            return;
        }
        let modes = [LatencyType::Capture, LatencyType::Playback];
        if self.declares_later && !modes.map(|mode| self.declare(graph, mode)).contains(&true) {
            return self.rounds_left.store(ROUNDS, SeqCst);
        }
        self.rounds_left.fetch_sub(1, SeqCst);
        graph.recompute_latencies();
    }
}

impl Listener for Notifications {
    fn latency_asked(&self, graph: Graph<'_>, mode: LatencyType) {
        if self.declares_later || self.declare(graph, mode) {
            self.needs_round.store(true, SeqCst);
        }
    }

    fn wiring_changed(&self) {
        self.rounds_left.store(ROUNDS, SeqCst);
        self.needs_round.store(true, SeqCst);
    }

    fn xrun(&self) {
        self.xruns.fetch_add(1, SeqCst);
    }

    fn server_stopped(&self) {
        self.server_is_gone.store(true, SeqCst);
    }
}
