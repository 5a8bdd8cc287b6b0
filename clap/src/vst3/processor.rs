//! VST3's audio processor.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;

use phaseret_engine::ProcessError;
use vst3::ComRef;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, BusDirection, IAudioProcessorTrait, IParamValueQueue, IParamValueQueueTrait,
    IParameterChanges, IParameterChangesTrait, IProcessContextRequirementsTrait, ParamID,
    ParamValue, ProcessData, ProcessSetup, SpeakerArr, SpeakerArrangement, SymbolicSampleSizes_,
    kInfiniteTail,
};
use vst3::Steinberg::{
    TBool, kInternalError, kInvalidArgument, kNotInitialized, kResultFalse, kResultOk, tresult,
};

use super::component::AUDIO;
use super::{Effect, put};
use crate::catalog::MAX_PARAMETERS;
use crate::instance::Instance;
use crate::ports::{MAX_CHANNELS, Port, Ports};

const FLOATS: i32 = SymbolicSampleSizes_::kSample32 as _;

/// By the number of channels.
const ARRANGEMENTS: [SpeakerArrangement; MAX_CHANNELS + 1] =
    [SpeakerArr::kEmpty, SpeakerArr::kMono, SpeakerArr::kStereo];

/// # Safety
/// Unless `start` is null, it points to `count` items.
unsafe fn slice<'a, T>(start: *mut T, count: i32) -> &'a [T] {
    if start.is_null() {
        return &[];
    }
    // SAFETY: it is not null, and the caller promises the rest.
    unsafe { std::slice::from_raw_parts(start, count.max(0) as usize) }
}

/// One parameter's points of automation in a block.
struct Queue<'a> {
    points: ComRef<'a, IParamValueQueue>,
    id: ParamID,
    next: i32,
}

impl Queue<'_> {
    /// The next point's sample and share.
    fn peek(&self) -> Option<(usize, ParamValue)> {
        let mut sample = 0;
        let mut share = 0.0;
        // SAFETY: the queue lives as long as the block, and the index is checked.
        let is_there = unsafe {
            self.next < self.points.getPointCount()
                && self.points.getPoint(self.next, &raw mut sample, &raw mut share) == kResultOk
        };
        is_there.then_some((sample.max(0) as usize, share))
    }
}

impl Effect {
    /// The automation queues of its own parameters, by their controls' indices.
    fn queues<'a>(
        &self,
        changes: Option<ComRef<'a, IParameterChanges>>,
    ) -> [Option<Queue<'a>>; MAX_PARAMETERS] {
        let mut queues = [const { None }; MAX_PARAMETERS];
        let Some(changes) = changes else { return queues };
        // SAFETY: the changes and their queues live as long as the block.
        unsafe {
            for points in (0..changes.getParameterCount())
                .filter_map(|it| ComRef::from_raw(changes.getParameterData(it)))
            {
                let id = points.getParameterId();
                if let Some((index, _)) = self.plugin.find(id) {
                    queues[index] = Some(Queue { points, id, next: 0 });
                }
            }
        }
        queues
    }

    /// # Safety
    /// The pointers in `data` keep the contract.
    unsafe fn run(&self, instance: &mut Instance, data: &ProcessData) -> Result<(), ProcessError> {
        let length = data.numSamples.max(0) as usize;
        // SAFETY: the caller promises it, and the samples are 32-bit floats.
        let port = |bus: &AudioBusBuffers| unsafe {
            Port::new(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, length)
        };
        let mut ports = Ports::default();
        // SAFETY: the caller promises it.
        let (inputs, outputs) =
            unsafe { (slice(data.inputs, data.numInputs), slice(data.outputs, data.numOutputs)) };
        let active = 1 + usize::from(self.is_side_chain_active.load(Relaxed));
        ports.inputs.iter_mut().zip(inputs).take(active).for_each(|(own, bus)| *own = port(bus));
        if let Some(bus) = outputs.first() {
            ports.output = port(bus);
            // SAFETY: there is such a bus, and `outputs` is not used again.
            unsafe { (*data.outputs).silenceFlags = 0 };
        }

        if let Some(values) = self.values.receive() {
            instance.set_values(values)?;
        }
        // SAFETY: the caller promises it.
        let mut queues = self.queues(unsafe { ComRef::from_raw(data.inputParameterChanges) });
        let mut done = 0;
        loop {
            let waiting =
                queues.iter_mut().flatten().filter_map(|queue| Some((queue.peek()?, queue)));
            let Some(((sample, share), queue)) = waiting.min_by_key(|((sample, _), _)| *sample)
            else {
                break;
            };
            queue.next += 1;
            let sample = sample.clamp(done, length);
            instance.process(&ports, done..sample)?;
            done = sample;
            if let Some((index, value)) = self.store(queue.id, share) {
                instance.set(index, value)?;
            }
        }
        instance.process(&ports, done..length)
    }
}

impl IAudioProcessorTrait for Effect {
    /// The output must be mono or stereo as the input is. The side chain may be either, or absent.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        // SAFETY: by the contract.
        let (inputs, outputs) =
            unsafe { (slice(inputs, input_count), slice(outputs, output_count)) };
        // Some hosts call one channel "left", and others "mono".
        let channels = |arrangement: &SpeakerArrangement| arrangement.count_ones() as usize;
        let ([input, ..], [output]) = (inputs, outputs) else { return kResultFalse };
        let fits = inputs.len() <= self.plugin.inputs().len()
            && inputs.iter().all(|it| channels(it) <= MAX_CHANNELS)
            && channels(input) > 0
            && channels(input) == channels(output);
        if !fits {
            return kResultFalse;
        }
        self.channels.iter().zip(inputs).for_each(|(own, it)| own.store(channels(it), Relaxed));
        kResultOk
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: i32,
        place: *mut SpeakerArrangement,
    ) -> tresult {
        let arrangement =
            self.bus(AUDIO, direction, index).map(|(_, channels)| ARRANGEMENTS[channels]);
        // SAFETY: by the contract.
        unsafe { put(place, arrangement) }
    }

    unsafe fn canProcessSampleSize(&self, size: i32) -> tresult {
        if size == FLOATS { kResultOk } else { kResultFalse }
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        let latency = self.latency();
        self.reported_latency.store(latency, Relaxed);
        latency
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: by the contract.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        let sample_rate = setup.sampleRate.round() as u32;
        if setup.symbolicSampleSize != FLOATS || sample_rate == 0 {
            return kResultFalse;
        }
        self.sample_rate.store(sample_rate, Relaxed);
        kResultOk
    }

    /// VST3 has no other call for a reset.
    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        let was_on = self.is_processing.swap(is_on != 0, Relaxed);
        if let Ok(Some(instance)) = self.instance.try_lock().as_deref_mut()
            && was_on
            && is_on == 0
        {
            instance.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: by the contract.
        let data = unsafe { data.as_ref() }
            .filter(|it| it.symbolicSampleSize == FLOATS || it.numSamples == 0);
        let Some(data) = data else { return kInvalidArgument };
        let mut guard = self.instance.try_lock();
        let Ok(Some(instance)) = guard.as_deref_mut() else { return kNotInitialized };
        // SAFETY: by the contract. A panic must not end the host.
        let result = catch_unwind(AssertUnwindSafe(|| unsafe { self.run(instance, data) }));
        if matches!(result, Ok(Ok(()))) { kResultOk } else { kInternalError }
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.values.get().tail(self.sample_rate.load(Relaxed)).unwrap_or(kInfiniteTail)
    }
}

impl IProcessContextRequirementsTrait for Effect {
    /// It needs nothing of the transport.
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        0
    }
}
