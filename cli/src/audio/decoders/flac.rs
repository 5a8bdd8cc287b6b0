//! FLAC, with every frame's checksum checked.

use std::cell::RefCell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use anyhow::{Result, anyhow, ensure};
use flac_codec::decode::{FlacSampleReader, Metadata as _};
use flac_codec::metadata::Cuesheet;

use super::{Decoder, Spec, Stream, Unsupported};

/// Lets us see what follows each frame, though the library owns its reader.
#[derive(Clone)]
struct Shared(Rc<RefCell<Stream>>);

impl Read for Shared {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(bytes)
    }

    /// The library reads a byte at a time, which a buffered stream does fastest this way.
    fn read_exact(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.0.borrow_mut().read_exact(bytes)
    }
}

pub struct Flac {
    reader: FlacSampleReader<Shared>,
    stream: Shared,
    spec: Spec,
}

fn damaged(error: flac_codec::Error) -> anyhow::Error {
    anyhow!(
        "it is damaged, or changes its format ({error}): `flac -t` says more, and `flac -d -F` saves the rest"
    )
}

impl Flac {
    pub fn new(stream: Stream) -> Result<Self> {
        let stream = Shared(Rc::new(RefCell::new(stream)));
        let reader = FlacSampleReader::new(stream.clone()).map_err(Unsupported::after)?;
        let speakers = Some(reader.channel_mask().into()).filter(|&mask| mask > 0);
        let spec =
            Spec { rate: reader.sample_rate(), channels: reader.channel_count().into(), speakers };
        Ok(Self { reader, stream, spec })
    }

    fn next_byte(&self) -> io::Result<Option<u8>> {
        Ok(self.stream.0.borrow_mut().fill_buf()?.first().copied())
    }

    /// Tags may follow the last frame. More sound may not, or it would be lost in silence.
    fn check_rest(&mut self) -> Result<()> {
        let mut rest = Vec::new();
        self.stream.by_ref().take(4).read_to_end(&mut rest)?;
        ensure!(
            !matches!(rest[..], [0xff, 0xf8 | 0xf9, ..] | [b'f', b'L', b'a', b'C']),
            "more sound follows the end that its header gives: if files were joined, convert each by itself"
        );
        Ok(())
    }
}

impl Decoder for Flac {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Spec>> {
        // Without a length, only an ID3v1 or APE tag's first letter tells it from a frame.
        if self.length().is_none() && matches!(self.next_byte()?, Some(b'T' | b'A')) {
            return Ok(None);
        }
        let full_scale = (1u64 << (self.reader.bits_per_sample() - 1)) as f32;
        let frame = match self.reader.fill_buf() {
            Err(flac_codec::Error::Io(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                ensure!(self.length().is_some(), "it is cut off inside a frame: copy it again");
                return Ok(None);
            }
            frame => frame.map_err(damaged)?,
        };
        let count = frame.len();
        samples.extend(frame.iter().map(|&sample| sample as f32 / full_scale));
        self.reader.consume(count);
        if count == 0 {
            self.check_rest()?;
        }
        Ok((count > 0).then_some(self.spec))
    }

    fn length(&self) -> Option<u64> {
        self.reader.total_samples()
    }

    fn track_starts(&self) -> Vec<f64> {
        let sheet = self.reader.metadata().get::<Cuesheet>();
        let tracks = sheet.into_iter().flat_map(Cuesheet::track_sample_ranges);
        tracks.map(|track| track.start as f64 / f64::from(self.spec.rate)).collect()
    }
}
