//! The time map and the pitch map.

use std::path::Path;

use anyhow::{Context, Result};
use phaseret_cli::{table, terminal};
use phaseret_engine::{MapError, PitchMap, TimeMap};

use super::Options;

const TIME_FLAG: &str = "--time-map";
const PITCH_FLAG: &str = "--pitch-map";

pub struct Maps {
    pub time: Option<TimeMap>,
    pub pitch: Option<PitchMap>,
}

fn read_map<M>(
    flag: &str,
    path: Option<&Path>,
    build: impl Fn(&[(f64, f64)]) -> Result<M, MapError>,
) -> Result<Option<M>> {
    let read = |path: &Path| {
        table::read_map(path, build)
            .with_context(|| format!("cannot use {flag} {}", path.display()))
    };
    path.map(read).transpose()
}

impl Maps {
    pub fn read(options: &Options) -> Result<Self> {
        Ok(Self {
            time: read_map(TIME_FLAG, options.time_map.as_deref(), TimeMap::new)?,
            pitch: read_map(PITCH_FLAG, options.pitch_map.as_deref(), PitchMap::new)?,
        })
    }

    /// The maps for a passage that starts so many seconds into the input.
    pub fn starting_at(&self, seconds: f64) -> Self {
        Self {
            time: self.time.as_ref().map(|map| map.starting_at(seconds)),
            pitch: self.pitch.as_ref().map(|map| map.starting_at(seconds)),
        }
    }

    /// Warns of each that lies past the end of an input with this many samples.
    pub fn warn_if_past(&self, length: u64, rate: u32) {
        let time = self.time.as_ref().and_then(|map| map.warning(length, rate));
        let pitch = self.pitch.as_ref().and_then(|map| map.warning(length, rate));
        for (flag, warning) in [(TIME_FLAG, time), (PITCH_FLAG, pitch)] {
            warning.iter().for_each(|warning| terminal::warn(format_args!("{flag}: {warning}")));
        }
    }
}
