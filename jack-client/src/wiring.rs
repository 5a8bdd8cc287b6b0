//! The connections that `--connect` makes, and that `--wait` restores.

use std::time::{Duration, Instant};

use anyhow::Result;
use jack::{Port, Unowned};

use crate::console::say;
use crate::plan::{ConnectionPlan, Pair};
use crate::ports::Ports;
use crate::server::{Graph, PortName};

/// A server that stops, or a client that leaves, first takes its connections down. One that stays
/// down this long between two ports that still exist was taken down by the user.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// To be made as soon as the peer is there.
    Awaited,
    Seen(Instant),
}

struct Connection {
    pair: Pair,
    state: State,
}

impl Connection {
    /// Connects it if that is due. Takes its peer out of `connected`, and returns whether it is still wanted.
    fn restore(
        &mut self,
        graph: Graph<'_>,
        port: &Port<Unowned>,
        connected: &mut Vec<PortName>,
    ) -> bool {
        // The peer may be known by an alias, and the server lists only true names.
        let Some(name) = graph.true_name(&self.pair.peer) else {
            self.state = State::Awaited;
            return true;
        };
        let is_connected = connected.extract_if(.., |peer| *peer == name).count() > 0;
        match self.state {
            State::Seen(last) if !is_connected => return last.elapsed() < GRACE,
            // A client that is not active yet cannot be connected, so this is tried again.
            State::Awaited if !is_connected && !graph.connect(port, &name) => {}
            _ => self.state = State::Seen(Instant::now()),
        }
        true
    }
}

pub struct Wiring {
    /// What `--connect` has yet to do.
    plan: Option<ConnectionPlan>,
    /// What it has asked for so far.
    planned: Vec<Pair>,
    waits: bool,
    connections: Vec<Connection>,
}

impl Wiring {
    pub fn new(names: Option<Vec<PortName>>, waits: bool) -> Self {
        let plan = names.map(|names| ConnectionPlan::new(names, waits));
        Self { plan, planned: Vec::new(), waits, connections: Vec::new() }
    }

    /// Makes the connections that are due, and notes those that there are.
    pub fn update(&mut self, graph: Graph<'_>, ports: &Ports) -> Result<()> {
        let pairs = self.plan.as_mut().map(|plan| plan.pairs(graph, ports)).transpose()?;
        let pairs = pairs.unwrap_or_default();
        if self.waits {
            self.follow_plan(pairs, graph, ports);
            self.remember(graph, ports);
            return Ok(());
        }
        self.plan = None;
        for Pair { port, peer } in pairs {
            if let Some(port) = ports.all().nth(port).filter(|port| !graph.connect(port, &peer)) {
                let [own, peer] =
                    [graph.name_of(port), peer].map(|name| name.to_string_lossy().into_owned());
                say(format_args!("warning: the server refuses to connect {own} and {peer}"));
            }
        }
        Ok(())
    }

    /// A port that appears late takes its place in the order, and those after it move up.
    fn follow_plan(&mut self, pairs: Vec<Pair>, graph: Graph<'_>, ports: &Ports) {
        for old in self.planned.iter().filter(|old| !pairs.contains(old)) {
            self.connections.retain(|known| known.pair != *old);
            ports.all().nth(old.port).inspect(|port| graph.disconnect(port, &old.peer));
        }
        let new = pairs.iter().filter(|pair| !self.planned.contains(pair)).cloned();
        self.connections.extend(new.map(|pair| Connection { pair, state: State::Awaited }));
        self.planned = pairs;
    }

    fn remember(&mut self, graph: Graph<'_>, ports: &Ports) {
        let state = State::Seen(Instant::now());
        for (index, port) in ports.all().enumerate() {
            let mut peers = graph.peers_of(port);
            self.connections.retain_mut(|known| {
                known.pair.port != index || known.restore(graph, port, &mut peers)
            });
            let pairs = peers.into_iter().map(|peer| Pair { port: index, peer });
            self.connections.extend(pairs.map(|pair| Connection { pair, state }));
        }
    }

    /// Has all connections made again on the next server.
    pub fn await_all(&mut self) {
        self.connections.iter_mut().for_each(|connection| connection.state = State::Awaited);
    }
}
