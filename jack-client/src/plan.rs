//! Which of our ports `--connect` pairs with which of the others, as those come and go.

use anyhow::{Result, anyhow, bail};
use jack::PortFlags;

use crate::console::say;
use crate::ports::Ports;
use crate::server::{Graph, PortName};

#[derive(Clone, PartialEq)]
pub struct Pair {
    /// The index in [`Ports::all`].
    pub port: usize,
    pub peer: PortName,
}

/// What another client's port is to us.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Source,
    Destination,
    Controller,
}

impl Role {
    /// `None` while there is no such port.
    fn of(graph: Graph<'_>, name: &PortName) -> Option<Result<Self>> {
        let (flags, is_audio) = graph.kind_of(name)?;
        Some(match (flags.contains(PortFlags::IS_OUTPUT), is_audio) {
            (true, true) => Ok(Self::Source),
            (false, true) => Ok(Self::Destination),
            (true, false) => Ok(Self::Controller),
            (false, false) => Err(anyhow!(
                "--connect: \"{}\" takes MIDI, and we send none: leave it out",
                name.to_string_lossy()
            )),
        })
    }

    /// Our port for the peer that has this `index` among those of this role.
    fn port(self, index: usize, ports: &Ports) -> Option<usize> {
        let inputs = ports.inputs.len();
        let outputs = ports.outputs.len();
        match self {
            Self::Source => (index < inputs).then_some(index),
            // A single output of ours goes to both sides of a stereo pair.
            Self::Destination => (index < outputs.max(2)).then_some(inputs + index % outputs),
            Self::Controller => ports.midi.as_ref().map(|_| inputs + outputs),
        }
    }

    fn refusal(self, name: &PortName) -> anyhow::Error {
        let name = name.to_string_lossy();
        let advice = match self {
            Self::Source => "raise --channels",
            Self::Destination => "name fewer, or raise --channels",
            Self::Controller => {
                return anyhow!(
                    "--connect: \"{name}\" sends MIDI: add --midi-freeze, --midi-bypass or --pitch"
                );
            }
        };
        anyhow!("--connect: no port of ours is left for \"{name}\": {advice}")
    }
}

/// The physical ports of one role.
struct PhysicalPorts {
    role: Role,
    /// The ports that have one of ours, in order. An absent one keeps its place until a new one comes.
    chosen: Vec<PortName>,
    present: Vec<PortName>,
}

impl PhysicalPorts {
    fn update(&mut self, present: Vec<PortName>, ports: &Ports) {
        for name in present.iter().filter(|name| !self.present.contains(name)) {
            if self.chosen.contains(name) {
                continue;
            }
            match self.chosen.iter().position(|old| !present.contains(old)) {
                Some(vacant) => self.chosen[vacant] = name.clone(),
                None if self.role.port(self.chosen.len(), ports).is_some() => {
                    self.chosen.push(name.clone())
                }
                None => {}
            }
        }
        self.present = present;
    }
}

enum Peers {
    /// With each role, once its port has been seen.
    Named(Vec<(PortName, Option<Role>)>),
    Physical([PhysicalPorts; 2]),
}

pub struct ConnectionPlan {
    peers: Peers,
    waits: bool,
    has_begun: bool,
}

impl ConnectionPlan {
    /// No names stand for the physical ports.
    pub fn new(names: Vec<PortName>, waits: bool) -> Self {
        let physical = |role| PhysicalPorts { role, chosen: Vec::new(), present: Vec::new() };
        let peers = match names.is_empty() {
            true => Peers::Physical([Role::Source, Role::Destination].map(physical)),
            false => Peers::Named(names.into_iter().map(|name| (name, None)).collect()),
        };
        Self { peers, waits, has_begun: false }
    }

    /// The pairs for the ports that have been seen so far.
    pub fn pairs(&mut self, graph: Graph<'_>, ports: &Ports) -> Result<Vec<Pair>> {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let (pairs, refusals) = match &mut self.peers {
            Peers::Named(names) => pair_named(names, graph, ports),
            Peers::Physical(sides) => (pair_physical(sides, graph, ports, is_first), Vec::new()),
        };
        for refusal in refusals {
            // A device that is plugged in later must not end the sound.
            if is_first {
                return Err(refusal);
            }
            say(format_args!("warning: {refusal}"));
        }
        if let (Peers::Named(names), false) = (&self.peers, self.waits)
            && let Some((name, _)) = names.iter().find(|(_, role)| role.is_none())
        {
            let name = name.to_string_lossy();
            bail!("--connect: there is no port \"{name}\": see jack_lsp, or add --wait");
        }
        Ok(pairs)
    }
}

/// Also returns why any name cannot be used, and forgets that name.
fn pair_named(
    names: &mut Vec<(PortName, Option<Role>)>,
    graph: Graph<'_>,
    ports: &Ports,
) -> (Vec<Pair>, Vec<anyhow::Error>) {
    let mut pairs = Vec::new();
    let mut refusals = Vec::new();
    let mut counts = [0; 3];
    names.retain_mut(|(name, known)| {
        let Some(role) = known.map(Ok).or_else(|| Role::of(graph, name)) else { return true };
        let paired = role.and_then(|role| {
            let port = role.port(counts[role as usize], ports).ok_or_else(|| role.refusal(name))?;
            pairs.push(Pair { port, peer: name.clone() });
            counts[role as usize] += 1;
            *known = Some(role);
            Ok(())
        });
        paired.map_err(|refusal| refusals.push(refusal)).is_ok()
    });
    (pairs, refusals)
}

fn pair_physical(
    sides: &mut [PhysicalPorts],
    graph: Graph<'_>,
    ports: &Ports,
    warns: bool,
) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for physical in sides {
        let (flags, kind) = match physical.role {
            Role::Source => (PortFlags::IS_OUTPUT, "capture"),
            _ => (PortFlags::IS_INPUT, "playback"),
        };
        physical.update(graph.audio_ports(PortFlags::IS_PHYSICAL | flags), ports);
        if warns && physical.present.is_empty() {
            say(format_args!("warning: --connect found no physical {kind} ports"));
        }
        let own = (0..).map_while(|index| physical.role.port(index, ports));
        pairs.extend(own.zip(physical.chosen.clone()).map(|(port, peer)| Pair { port, peer }));
    }
    pairs
}
