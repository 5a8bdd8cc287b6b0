//! The stretchers of one sound: one for each group of its stems.

use anyhow::Result;
use phaseret_engine::{Stretch, Stretcher};
use rayon::prelude::*;

use super::maps::Maps;
use super::stems::{Channels, Stems};

struct Group {
    channels: Channels,
    stretcher: Stretcher,
}

pub struct Groups(Vec<Group>);

impl Groups {
    /// Each of `members` lists the stems of one group, in order.
    pub fn new(
        members: &[Vec<usize>],
        stems: &Stems,
        stretch: &Stretch,
        maps: &Maps,
    ) -> Result<Self> {
        let group = |members: &Vec<usize>| {
            let indices = members.iter().flat_map(|&stem| &stems.stems[stem].channels.indices);
            let channels =
                Channels { indices: indices.copied().collect(), total: stems.spec.channels };
            let mut stretcher = Stretcher::new(stretch, stems.spec.rate, channels.indices.len())?;
            if let Some(map) = &maps.time {
                stretcher = stretcher.with_time_map(map.clone());
            }
            if let Some(map) = &maps.pitch {
                stretcher = stretcher.with_pitch_map(map.clone());
            }
            Ok(Group { channels, stretcher })
        };
        members.iter().map(group).collect::<Result<_>>().map(Self)
    }

    pub fn process(&mut self, block: &[f32]) -> Result<Vec<f32>> {
        self.run(block, |stretcher, input| {
            let mut output = Vec::new();
            stretcher.process(input, |samples| output.extend_from_slice(samples))?;
            Ok(output)
        })
    }

    pub fn flush(&mut self) -> Result<Vec<f32>> {
        self.run(&[], |stretcher, _| {
            let mut output = Vec::new();
            stretcher.flush(|samples| output.extend_from_slice(samples));
            Ok(output)
        })
    }

    pub fn process_loop(&mut self, sound: &[f32]) -> Result<Vec<f32>> {
        self.run(sound, |stretcher, input| Ok(stretcher.process_loop(input)?))
    }

    pub fn has_faults(&self) -> bool {
        self.0.iter().any(|group| group.stretcher.faults() > 0)
    }

    /// Gives each group its channels of `sound`, on a core of its own, and interleaves the results.
    fn run(
        &mut self,
        sound: &[f32],
        work: impl Fn(&mut Stretcher, &[f32]) -> Result<Vec<f32>> + Sync,
    ) -> Result<Vec<f32>> {
        if let [only] = &mut self.0[..] {
            return work(&mut only.stretcher, sound);
        }
        let outputs =
            self.0.par_iter_mut().map(|it| work(&mut it.stretcher, &it.channels.pick(sound)));
        let outputs = outputs.collect::<Result<Vec<Vec<f32>>>>()?;
        let mut result = Vec::new();
        for (group, output) in self.0.iter().zip(outputs) {
            group.channels.place(output, &mut result);
        }
        Ok(result)
    }
}
