//! Calls to libjack that the `jack` crate lacks, or makes in a way that can panic or abort.

mod callbacks;
mod graph;
mod opening;

pub use self::callbacks::{Active, Listener};
pub use self::graph::{Graph, PortName};
pub use self::opening::{NoServer, open_client};
