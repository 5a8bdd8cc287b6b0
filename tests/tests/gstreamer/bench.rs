//! An element on a test bench, and a record of all that leaves it.

use std::sync::{Arc, Mutex, Once};

use gst::ClockTime;
use gst::prelude::*;
use gst_controller::prelude::*;
use gst_controller::{DirectControlBinding, InterpolationControlSource};
use phaseret_engine::{Settings, Stretch, reconstruct};
use phaseret_tests::signals::stretched;

pub const RATE: u64 = 48_000;

/// Every way to rebuild the phase of audio.
pub const CHAINS: [&str; 3] = ["phaseretinvert", "phaseretmix", "phaseretanalyze ! phaseretsynth"];

/// Every way from audio to as much audio, with the elements that share the timing and draining.
pub const ALL_CHAINS: [&str; 4] = [CHAINS[0], CHAINS[1], CHAINS[2], SHIFTER];
pub const SHIFTER: &str = "phaseretstretch pitch=1";

pub fn init() {
    static INIT: Once = Once::new();
    INIT.call_once(|| {
        gst::init().unwrap();
        gstphaseret::plugin_register_static().unwrap();
    });
}

pub fn time(samples: usize) -> ClockTime {
    ClockTime::SECOND.mul_div_round(samples as u64, RATE).unwrap()
}

pub fn audio_caps(rate: u64, channels: usize) -> gst::Caps {
    let info =
        gst_audio::AudioInfo::builder(gst_audio::AUDIO_FORMAT_F32, rate as u32, channels as u32);
    info.build().unwrap().to_caps().unwrap()
}

/// A segment from `start` on, which begins to play at the running time `base`.
pub fn segment(start: ClockTime, base: ClockTime, rate: f64) -> gst::Event {
    let mut segment = gst::FormattedSegment::<ClockTime>::new();
    segment.set_start(start);
    segment.set_stop(ClockTime::from_seconds(100));
    segment.set_base(base);
    segment.set_rate(rate);
    gst::event::Segment::new(&segment)
}

/// What the engine makes of a mono clip at the defaults.
pub fn clip(input: &[f32]) -> Vec<f32> {
    reconstruct(&Settings::new(), 1, input).unwrap()
}

/// What it makes of one for any of [`ALL_CHAINS`].
pub fn clip_for(chain: &str, input: &[f32]) -> Vec<f32> {
    match chain {
        SHIFTER => stretched(&Stretch::new().with_pitch(1.0), RATE as u32, 1, input),
        _ => clip(input),
    }
}

pub fn buffer(
    values: &[f32],
    pts: impl Into<Option<ClockTime>>,
    flags: gst::BufferFlags,
) -> gst::Buffer {
    let mut buffer = gst::Buffer::from_slice(bytemuck::cast_slice::<f32, u8>(values).to_vec());
    buffer.make_mut().set_pts(pts);
    buffer.make_mut().set_flags(flags);
    buffer
}

pub fn values(buffer: &gst::BufferRef) -> Vec<f32> {
    bytemuck::pod_collect_to_vec(&buffer.map_readable().unwrap())
}

pub fn joined(buffers: &[gst::Buffer]) -> Vec<f32> {
    buffers.iter().flat_map(|buffer| values(buffer)).collect()
}

pub struct Bench {
    pub harness: gst_check::Harness,
    pub bin: gst::Bin,
    bus: gst::Bus,
    /// Each event that has left, with the values that left before it.
    events: Arc<Mutex<Vec<(gst::EventType, usize)>>>,
}

impl Bench {
    pub fn without_caps(description: &str) -> Self {
        init();
        let bin = gst::parse::bin_from_description(description, true).unwrap();
        let bus = gst::Bus::new();
        bin.set_bus(Some(&bus));
        let events = Arc::<Mutex<Vec<_>>>::default();
        let record = Arc::clone(&events);
        let count = Mutex::new(0);
        bin.static_pad("src").unwrap().add_probe(
            gst::PadProbeType::DATA_DOWNSTREAM,
            move |_, info| {
                let mut count = count.lock().unwrap();
                *count += info.buffer().map_or(0, |buffer| buffer.size() / 4);
                record.lock().unwrap().extend(info.event().map(|event| (event.type_(), *count)));
                gst::PadProbeReturn::Ok
            },
        );
        let harness = gst_check::Harness::with_element(&bin, Some("sink"), Some("src"));
        Self { harness, bin, bus, events }
    }

    pub fn new(description: &str, channels: usize) -> Self {
        let mut bench = Self::without_caps(description);
        bench.harness.set_src_caps(audio_caps(RATE, channels));
        bench
    }

    /// The last element in the chain.
    pub fn element(&self) -> gst::Element {
        self.bin.iterate_sorted().next().unwrap().unwrap()
    }

    /// Sets a property on every element that has it.
    pub fn set(&self, name: &str, value: &str) {
        let elements = self.bin.children().into_iter();
        elements
            .filter(|it| it.has_property(name))
            .for_each(|it| it.set_property_from_str(name, value));
    }

    /// Has a property of the last element follow straight lines between values at samples.
    pub fn control(&self, name: &str, points: &[(usize, f64)]) {
        let element = self.element();
        let source = InterpolationControlSource::new();
        source.set_mode(gst_controller::InterpolationMode::Linear);
        points.iter().for_each(|&(sample, value)| assert!(source.set(time(sample), value)));
        element
            .add_control_binding(&DirectControlBinding::new_absolute(&element, name, &source))
            .unwrap();
    }

    pub fn push(
        &mut self,
        values: &[f32],
        pts: impl Into<Option<ClockTime>>,
        flags: gst::BufferFlags,
    ) {
        self.harness.push(buffer(values, pts, flags)).unwrap();
    }

    /// Pushes mono samples in buffers of 441, stamped from sample `start` on.
    pub fn feed(&mut self, samples: &[f32], start: usize) {
        for (position, chunk) in (start..).step_by(441).zip(samples.chunks(441)) {
            self.push(chunk, time(position), gst::BufferFlags::empty());
        }
    }

    pub fn take(&mut self) -> Vec<gst::Buffer> {
        std::iter::from_fn(|| self.harness.try_pull()).collect()
    }

    pub fn finish(&mut self) -> Vec<gst::Buffer> {
        assert!(self.harness.push_event(gst::event::Eos::new()));
        self.take()
    }

    /// The values that had left before the latest event of this type.
    pub fn values_before(&self, kind: gst::EventType) -> Option<usize> {
        self.events
            .lock()
            .unwrap()
            .iter()
            .rfind(|(found, _)| *found == kind)
            .map(|(_, count)| *count)
    }

    /// Empties the bus, and returns the text of the messages of one type.
    pub fn messages(&self, kind: gst::MessageType) -> Vec<String> {
        let text = |message: gst::Message| match message.view() {
            gst::MessageView::Error(error) => error.error().to_string(),
            gst::MessageView::Warning(warning) => warning.error().to_string(),
            _ => String::new(),
        };
        self.bus.iter_filtered(&[kind]).map(text).collect()
    }
}

/// Checks that mono buffers follow each other without gap or drift from sample `start` on.
#[track_caller]
pub fn assert_contiguous(buffers: &[gst::Buffer], start: usize, length: usize) {
    let mut position = 0;
    for buffer in buffers {
        assert_eq!(buffer.pts(), Some(time(start) + time(position)));
        position += buffer.size() / 4;
        assert_eq!(buffer.pts().opt_add(buffer.duration()), Some(time(start) + time(position)));
    }
    assert_eq!(position, length);
}

/// A pipeline that ends in an `appsink`, and is stopped when dropped.
pub struct Player {
    pub pipeline: gst::Element,
    pub sink: gst_app::AppSink,
}

impl Player {
    /// The sink is named `sink`.
    pub fn new(description: &str) -> Self {
        init();
        let pipeline = gst::parse::launch(description).unwrap();
        let sink = pipeline.downcast_ref::<gst::Bin>().unwrap().by_name("sink").unwrap();
        Self { pipeline, sink: sink.downcast().unwrap() }
    }

    pub fn pause(&self) {
        self.pipeline.set_state(gst::State::Paused).unwrap();
        assert_eq!(self.pipeline.state(ClockTime::from_seconds(60)).1, gst::State::Paused);
    }

    /// Plays to the end.
    pub fn play(&self) -> Vec<gst::Buffer> {
        self.pipeline.set_state(gst::State::Playing).unwrap();
        let pull = || self.sink.try_pull_sample(ClockTime::from_seconds(60))?.buffer_owned();
        std::iter::from_fn(pull).collect()
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.pipeline.set_state(gst::State::Null).ok();
    }
}
