//! Vorbis packets, by lewton. Symphonia 0.6 garbles channels that are coded apart, as surround's are.

use anyhow::Result;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

use super::{Spec, Unsupported, surround};

pub struct Vorbis {
    ident: IdentHeader,
    setup: SetupHeader,
    previous: PreviousWindowRight,
    order: Vec<usize>,
    spec: Spec,
    /// lewton gives samples as soon as they are final, which can be before their packet.
    early: Vec<f32>,
}

impl Vorbis {
    /// `headers` holds the identification header and then, perhaps after comments, the setup header.
    pub fn new(headers: &[u8]) -> Result<Self> {
        let missing = || Unsupported::after("a Vorbis header is missing");
        let starts = |marker: &'static [u8]| {
            (0..headers.len()).map(|at| &headers[at..]).filter(move |it| it.starts_with(marker))
        };
        let ident = read_header_ident(starts(b"\x01vorbis").next().ok_or_else(missing)?)
            .map_err(Unsupported::after)?;
        let setup = starts(b"\x05vorbis").next().ok_or_else(missing)?;
        let sizes = (ident.blocksize_0, ident.blocksize_1);
        let setup =
            read_header_setup(setup, ident.audio_channels, sizes).map_err(Unsupported::after)?;
        let (order, speakers) = surround::layout(ident.audio_channels.into());
        let spec = Spec { rate: ident.audio_sample_rate, channels: order.len(), speakers };
        Ok(Self {
            ident,
            setup,
            previous: PreviousWindowRight::new(),
            order,
            spec,
            early: Vec::new(),
        })
    }

    /// Appends a packet's samples. Only in Ogg does it say exactly how many of them are sound.
    pub fn decode(
        &mut self,
        packet: &Packet,
        is_ogg: bool,
        samples: &mut Vec<f32>,
    ) -> Result<Spec> {
        let is_first = self.previous.is_empty();
        let planes: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.ident, &self.setup, &packet.data, &mut self.previous)
                .map_err(Unsupported::after)?;
        let ordered: Vec<&[f32]> = self.order.iter().map(|&channel| &planes[channel][..]).collect();
        for index in 0..planes.first().map_or(0, Vec::len) {
            self.early.extend(ordered.iter().map(|plane| plane[index]));
        }
        if !is_ogg {
            samples.append(&mut self.early);
        } else if !is_first {
            let values = |count: u64| count as usize * self.spec.channels;
            let whole = values(packet.block_dur().get());
            // After a long first block, lewton starts that much late.
            self.early
                .splice(..0, std::iter::repeat_n(0.0, whole.saturating_sub(self.early.len())));
            samples.extend(
                self.early
                    .drain(..whole)
                    .skip(values(packet.trim_start.get()))
                    .take(values(packet.dur.get())),
            );
        }
        Ok(self.spec)
    }
}
