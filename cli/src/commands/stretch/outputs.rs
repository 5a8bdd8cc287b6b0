//! The outputs of one sound: one for each of its stems. One that fails does not stop the others.

use std::path::Path;

use anyhow::Result;
use phaseret_cli::audio::AudioWriter;
use phaseret_cli::terminal;

use super::stems::Channels;

pub struct StemOutput<'a> {
    pub channels: Channels,
    /// What its notes start with.
    pub name: Option<&'a Path>,
    pub writer: Result<AudioWriter>,
}

pub struct Outputs<'a>(pub Vec<StemOutput<'a>>);

impl Outputs<'_> {
    pub fn have_all_failed(&self) -> bool {
        self.0.iter().all(|output| output.writer.is_err())
    }

    /// Whether samples over full scale come back whole from all of them.
    pub fn keep_overs(&self) -> bool {
        self.0.iter().flat_map(|output| &output.writer).all(AudioWriter::keeps_overs)
    }

    /// Takes the interleaved samples of all stems. Errors wait for [`finish`](Self::finish).
    pub fn write(&mut self, sound: &[f32]) -> Result<()> {
        for output in &mut self.0 {
            let Ok(writer) = &mut output.writer else { continue };
            if let Err(error) = writer.write(&output.channels.pick(sound)) {
                output.writer = Err(error);
            }
        }
        Ok(())
    }

    /// Returns how each of them went.
    pub fn finish(self) -> Vec<Result<()>> {
        let finish =
            |it: StemOutput<'_>| terminal::about(it.name, || it.writer?.finish().map(drop));
        self.0.into_iter().map(finish).collect()
    }
}
