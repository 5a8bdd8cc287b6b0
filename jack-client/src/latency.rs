//! The latency of each port, from those of the ports that its sound passes through.

use jack::LatencyType;

use crate::ports::Ports;
use crate::server::Graph;

/// The least and the most, in samples.
type Range = (u32, u32);

fn widest(ranges: impl IntoIterator<Item = Range>) -> Option<Range> {
    ranges.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// What a port on one side is wired to.
#[derive(Default)]
struct Connections {
    /// The widest range of other clients' ports.
    foreign: Option<Range>,
    /// Our own ports on the far side.
    own: Vec<usize>,
}

/// The ranges of the far side's ports, as they are found.
struct LatencyPropagation<'a> {
    near: &'a [Connections],
    latency: u32,
    /// What reaches every far port, unless the channels are independent.
    pool: Option<Option<Range>>,
    /// `Some(None)` while a port is being worked on, so that a loop counts once.
    found: Vec<Option<Option<Range>>>,
}

impl LatencyPropagation<'_> {
    fn range_of(&mut self, channel: usize) -> Option<Range> {
        if let Some(range) = self.found[channel] {
            return range;
        }
        self.found[channel] = Some(None);
        // A channel that is fed by our own output is a second pass, so it does not share the
        // others' latency.
        let connections = self.near.get(channel).filter(|_| self.near.len() == self.found.len());
        let before = match connections
            .filter(|connections| self.pool.is_none() || !connections.own.is_empty())
        {
            Some(Connections { foreign, own }) => {
                widest(own.iter().filter_map(|&port| self.range_of(port)).chain(*foreign))
            }
            None => self.pool.flatten(),
        };
        let (min, max) = before.unwrap_or_default();
        let range = (min.saturating_add(self.latency), max.saturating_add(self.latency));
        self.found[channel] = Some(Some(range));
        Some(range)
    }
}

fn far_ranges(near: &[Connections], far: usize, latency: u32, is_pooled: bool) -> Vec<Range> {
    let pool = is_pooled.then(|| widest(near.iter().filter_map(|connections| connections.foreign)));
    let mut propagation = LatencyPropagation { near, latency, pool, found: vec![None; far] };
    (0..far).filter_map(|channel| propagation.range_of(channel)).collect()
}

/// How the inputs reach the outputs.
#[derive(Clone, Copy)]
pub struct Paths {
    /// Whether every input has a say in every output.
    pub is_pooled: bool,
    /// The samples until a MIDI event is heard.
    pub midi_latency: u32,
}

/// Sets one direction's ranges, and returns whether any has changed.
pub fn declare(
    graph: Graph<'_>,
    ports: &Ports,
    mode: LatencyType,
    latency: u32,
    paths: Paths,
) -> bool {
    let (near, far) = match mode {
        LatencyType::Capture => (&ports.inputs, &ports.outputs),
        LatencyType::Playback => (&ports.outputs, &ports.inputs),
    };
    let own_names = Vec::from_iter(far.iter().map(|port| graph.name_of(port)));
    let connections = |port| {
        let mut connections = Connections::default();
        for peer in graph.peers_of(port) {
            match own_names.iter().position(|name| *name == peer) {
                Some(own) => connections.own.push(own),
                None => {
                    connections.foreign =
                        widest(graph.latency_of(&peer, mode).into_iter().chain(connections.foreign))
                }
            }
        }
        connections
    };
    let near = Vec::from_iter(near.iter().map(connections));
    let ranges = far_ranges(&near, far.len(), latency, paths.is_pooled);
    // MIDI affects all outputs. It is not audio, so its source adds nothing to their latency.
    let midi = ports.midi.iter().filter(|_| matches!(mode, LatencyType::Playback));
    let all =
        far.iter().zip(ranges).chain(midi.zip(far_ranges(&near, 1, paths.midi_latency, true)));
    let stale = all.filter(|(port, range)| port.get_latency_range(mode) != *range);
    stale.map(|(port, range)| port.set_latency_range(mode, range)).count() > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from(samples: u32) -> Connections {
        Connections { foreign: Some((samples, samples)), own: Vec::new() }
    }

    fn from_own(port: usize) -> Connections {
        Connections { foreign: None, own: vec![port] }
    }

    #[test]
    fn only_wired_inputs_that_reach_an_output_count() {
        let near = [from(10), from(30), Connections::default()];
        assert_eq!(far_ranges(&near, 3, 100, false), [(110, 110), (130, 130), (100, 100)]);
        assert_eq!(far_ranges(&near, 3, 100, true), [(110, 130); 3]);
        assert_eq!(far_ranges(&near, 1, 100, true), [(110, 130)]);
        assert_eq!(far_ranges(&near[..1], 2, 100, true), [(110, 110); 2]);
    }

    #[test]
    fn a_chain_adds_up_and_a_loop_counts_once() {
        for is_pooled in [false, true] {
            let chain = [from_own(2), from(10), from_own(1)];
            assert_eq!(far_ranges(&chain, 3, 100, is_pooled), [(310, 310), (110, 110), (210, 210)]);
            assert_eq!(
                far_ranges(&[Connections { own: vec![0], ..from(10) }], 1, 100, is_pooled),
                [(110, 110)]
            );
        }
    }
}
