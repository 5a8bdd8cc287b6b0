//! VST3's component: buses, activation and state.

use std::io;
use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    BusDirection, BusDirections_, BusInfo, BusInfo_, BusTypes_, IComponentTrait, IoMode, MediaType,
    MediaTypes_, RoutingInfo,
};
use vst3::Steinberg::{
    FUnknown, IBStream, IBStreamTrait, IPluginBaseTrait, TBool, TUID, kInvalidArgument,
    kNotImplemented, kResultFalse, kResultOk, tresult,
};

use super::text::wide;
use super::{Effect, locked, put};
use crate::instance::Instance;
use crate::state;

pub const AUDIO: MediaType = MediaTypes_::kAudio as _;
const INPUT: BusDirection = BusDirections_::kInput as _;

struct Stream<'a>(ComRef<'a, IBStream>);

impl io::Read for Stream<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        // SAFETY: the buffer has that length. A failure leaves the count at 0, which is the end.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), bytes.len() as i32, &raw mut count) };
        Ok(usize::try_from(count).unwrap_or(0).min(bytes.len()))
    }
}

impl io::Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut count = 0;
        // SAFETY: the buffer has that length, and the call only reads it.
        unsafe {
            self.0.write(bytes.as_ptr().cast_mut().cast(), bytes.len() as i32, &raw mut count)
        };
        Ok(usize::try_from(count).unwrap_or(0).min(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Effect {
    fn bus_names(&self, media: MediaType, direction: BusDirection) -> &'static [&'static str] {
        match (media, direction) {
            (AUDIO, INPUT) => self.plugin.inputs(),
            (AUDIO, _) => &["Output"],
            _ => &[],
        }
    }

    /// A bus's name and channels.
    pub(super) fn bus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
    ) -> Option<(&'static str, usize)> {
        let index = usize::try_from(index).ok()?;
        Some((self.bus_names(media, direction).get(index)?, self.channels[index].load(Relaxed)))
    }
}

impl IPluginBaseTrait for Effect {
    unsafe fn initialize(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        locked(&self.handler).take();
        kResultOk
    }
}

impl IComponentTrait for Effect {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNotImplemented
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kNotImplemented
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> i32 {
        self.bus_names(media, direction).len() as i32
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        place: *mut BusInfo,
    ) -> tresult {
        let info = self.bus(media, direction, index).map(|(name, channels)| BusInfo {
            mediaType: media,
            direction,
            channelCount: channels as i32,
            name: wide(name),
            busType: if index == 0 { BusTypes_::kMain } else { BusTypes_::kAux } as _,
            flags: BusInfo_::BusFlags_::kDefaultActive as _,
        });
        // SAFETY: by the contract.
        unsafe { put(place, info) }
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kNotImplemented
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        is_active: TBool,
    ) -> tresult {
        if self.bus(media, direction, index).is_none() {
            return kInvalidArgument;
        }
        if index > 0 {
            self.is_side_chain_active.store(is_active != 0, Relaxed);
        }
        kResultOk
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        let channels = self.channels[0].load(Relaxed);
        let build = || Instance::new(self.values.get(), self.sample_rate.load(Relaxed), channels);
        let instance = (is_active != 0).then(build).transpose();
        let result = if instance.is_ok() { kResultOk } else { kResultFalse };
        *locked(&self.instance) = instance.unwrap_or(None);
        result
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: by the contract.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let Ok(values) = state::read(self.plugin, Stream(stream)) else { return kResultFalse };
        self.values.replace(&values);
        self.report_latency();
        kResultOk
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: by the contract.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let written =
            io::Write::write_all(&mut Stream(stream), &state::to_bytes(&self.values.get()));
        if written.is_ok() { kResultOk } else { kResultFalse }
    }
}
