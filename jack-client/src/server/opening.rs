//! Opening the client under a unique name.

use anyhow::{Result, anyhow};
use jack::{Client, ClientOptions, ClientStatus, PortFlags};

use super::Graph;

/// PipeWire fails a client that opens just as another one leaves.
const TRIES: usize = 5;

/// The one failure that `--wait` waits out.
#[derive(Debug, thiserror::Error)]
#[error("no JACK server is running: start jackd, or on PipeWire run `pw-jack phaseret-jack`")]
pub struct NoServer;

/// If the name is taken, it gets a number. jackd sees to that. PipeWire would let two clients have
/// it, and show one of them to all others under a name that it never learns.
pub fn open_client(name: &str) -> Result<Client> {
    let mut client = open(name)?;
    for number in 1..100 {
        let prefix = format!("{}:", client.name());
        let ports = Graph::new(&client).audio_ports(PortFlags::empty());
        if !ports.iter().any(|port| port.as_bytes().starts_with(prefix.as_bytes())) {
            break;
        }
        drop(client);
        client = open(&format!("{name}-{number:02}"))?;
    }
    Ok(client)
}

fn open(name: &str) -> Result<Client> {
    // The library's own dozen lines would bury the one that helps.
    if jack::jack_sys::library().is_ok() {
        jack::set_logger(jack::LoggerType::None);
    }
    let mut opened = Client::new(name, ClientOptions::NO_START_SERVER);
    for _ in 1..TRIES {
        if matches!(opened, Err(jack::Error::ClientError(status)) if status.contains(ClientStatus::INIT_FAILURE))
        {
            opened = Client::new(name, ClientOptions::NO_START_SERVER);
        }
    }
    opened.map(|(client, _)| client).map_err(|error| match error {
        jack::Error::LibraryError(_) => {
            anyhow!("libjack cannot be loaded: install JACK (jackd2) or PipeWire's pipewire-jack")
        }
        jack::Error::ClientError(status) if status.contains(ClientStatus::SERVER_FAILED) => {
            NoServer.into()
        }
        error => {
            anyhow!("the JACK server refused the client \"{name}\": try another --name ({error})")
        }
    })
}
