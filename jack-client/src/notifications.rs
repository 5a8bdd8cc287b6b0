//! What the server tells us, and the latency that we tell it.
//!
//! A port's latency depends on those of the ports that it is connected to. So after any change the server
//! must ask all clients for theirs again, which is a *round*. Callbacks may not start one. They only note
//! that it is needed, and the main thread starts it.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use jack::LatencyType;

use crate::latency::{self, Paths};
use crate::ports::Ports;
use crate::server::{Graph, Listener};

/// The most rounds after one change. In a loop through another client, the latencies would grow for ever.
const MAX_ROUNDS: u32 = 4;

pub struct Notifications {
    pub ports: Ports,
    paths: Paths,
    /// PipeWire 0.3.65 can deadlock if a range is set within its callback.
    declares_on_main_thread: bool,
    /// In samples: what the client itself adds.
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
            declares_on_main_thread: graph.is_pipewire(),
            latency: (latency as u32).into(),
            needs_round: true.into(),
            rounds_left: MAX_ROUNDS.into(),
            xruns: 0.into(),
            server_is_gone: false.into(),
        }
    }

    pub fn set_latency(&self, latency: usize) {
        if self.latency.swap(latency as u32, SeqCst) != latency as u32 {
            self.wiring_changed();
        }
    }

    /// Sets the ports' latency ranges in one direction. Returns whether any has changed.
    fn declare(&self, graph: Graph<'_>, mode: LatencyType) -> bool {
        latency::declare(graph, &self.ports, mode, self.latency.load(SeqCst), self.paths)
    }

    /// Starts a round if one is needed. Only the main thread may call it.
    pub fn propagate_latency(&self, graph: Graph<'_>) {
        if self.rounds_left.load(SeqCst) == 0 || !self.needs_round.swap(false, SeqCst) {
            return;
        }
        if self.declares_on_main_thread {
            let capture_changed = self.declare(graph, LatencyType::Capture);
            let playback_changed = self.declare(graph, LatencyType::Playback);
            if !capture_changed && !playback_changed {
                // The latencies have settled.
                self.rounds_left.store(MAX_ROUNDS, SeqCst);
                return;
            }
        }
        self.rounds_left.fetch_sub(1, SeqCst);
        graph.recompute_latencies();
    }
}

impl Listener for Notifications {
    fn latency_asked(&self, graph: Graph<'_>, mode: LatencyType) {
        if self.declares_on_main_thread || self.declare(graph, mode) {
            self.needs_round.store(true, SeqCst);
        }
    }

    fn wiring_changed(&self) {
        self.rounds_left.store(MAX_ROUNDS, SeqCst);
        self.needs_round.store(true, SeqCst);
    }

    fn xrun(&self) {
        self.xruns.fetch_add(1, SeqCst);
    }

    fn server_stopped(&self) {
        self.server_is_gone.store(true, SeqCst);
    }
}
