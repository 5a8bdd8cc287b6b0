//! A VST3 host, on the bare interfaces. It processes in place.

#![allow(non_snake_case, reason = "VST3's own names")]

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::io::{Cursor, Read, Write};
use std::mem::zeroed;
use std::path::Path;
use std::ptr::null_mut;

use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsBypass};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::{Description, Host, Sound, without_allocating};

fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

fn from_wide(units: &[u16]) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap())
}

struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    /// A stream may give less than it is asked for.
    unsafe fn read(&self, buffer: *mut c_void, size: i32, count: *mut i32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), size.min(5) as usize) };
        unsafe { *count = self.0.borrow_mut().read(buffer).unwrap() as i32 };
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, size: i32, count: *mut i32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts(buffer.cast(), size.min(5) as usize) };
        unsafe { *count = self.0.borrow_mut().write(buffer).unwrap() as i32 };
        kResultOk
    }

    unsafe fn seek(&self, _: i64, _: i32, _: *mut i64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut i64) -> tresult {
        kNotImplemented
    }
}

struct Queue(u32, Vec<(i32, f64)>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.1.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, sample: *mut i32, share: *mut f64) -> tresult {
        unsafe { (*sample, *share) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

struct Changes(Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        null_mut()
    }
}

/// Holds whether the latency has changed.
struct Handler(Cell<bool>);

impl Class for Handler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: u32) -> tresult {
        kNotImplemented
    }

    unsafe fn performEdit(&self, _: u32, _: f64) -> tresult {
        kNotImplemented
    }

    unsafe fn endEdit(&self, _: u32) -> tresult {
        kNotImplemented
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        self.0.set(flags == RestartFlags_::kLatencyChanged);
        kResultOk
    }
}

pub struct Vst3Host {
    class: TUID,
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    handler: ComWrapper<Handler>,
    is_active: bool,
}

/// The library stays loaded.
fn load_factory(path: &Path) -> *mut IPluginFactory {
    let library = Box::leak(Box::new(unsafe { libloading::Library::new(path) }.unwrap()));
    let entry = if cfg!(windows) { "InitDll" } else { "ModuleEntry" };
    unsafe {
        assert!(library.get::<extern "C" fn(*mut c_void) -> bool>(entry.as_bytes()).unwrap()(
            null_mut()
        ));
        library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap()()
    }
}

impl Vst3Host {
    pub fn open(name: &str, library: Option<&Path>) -> Self {
        let factory = library.map_or_else(|| phaseret_clap::GetPluginFactory(), load_factory);
        unsafe {
            let factory = ComPtr::from_raw(factory).unwrap();
            let class = (0..factory.countClasses()).find_map(|index| {
                let mut info = zeroed();
                assert_eq!(factory.getClassInfo(index, &raw mut info), kResultOk);
                (CStr::from_ptr(info.name.as_ptr()).to_str() == Ok(name)).then_some(info.cid)
            });
            let class = class.unwrap();
            let mut object = null_mut();
            factory.createInstance(
                class.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &raw mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            let controller = component.cast::<IEditController>().unwrap();
            let handler = ComWrapper::new(Handler(Cell::new(false)));
            controller.setComponentHandler(pointer(&handler));
            Self {
                class,
                processor: component.cast().unwrap(),
                component,
                controller,
                handler,
                is_active: false,
            }
        }
    }

    fn share(&self, id: u32, value: f64) -> f64 {
        unsafe { self.controller.plainParamToNormalized(id, value) }
    }

    fn value(&self, id: u32, share: f64) -> f64 {
        unsafe { self.controller.normalizedParamToPlain(id, share) }
    }

    fn infos(&self) -> impl Iterator<Item = ParameterInfo> {
        (0..unsafe { self.controller.getParameterCount() }).map(|index| unsafe {
            let mut info = zeroed();
            assert_eq!(self.controller.getParameterInfo(index, &raw mut info), kResultOk);
            info
        })
    }
}

impl Host for Vst3Host {
    /// As it is printed, which differs from its bytes on Windows.
    fn plugin_id(&self) -> String {
        let mut bytes = self.class.map(|byte| byte as u8);
        for field in [0..4, 4..6, 6..8].into_iter().filter(|_| cfg!(windows)) {
            bytes[field].reverse();
        }
        format!("{:032X}", u128::from_be_bytes(bytes))
    }

    fn parameters(&mut self) -> Vec<Description> {
        let describe = |info: ParameterInfo| Description {
            id: info.id,
            name: from_wide(&info.title),
            least: self.value(info.id, 0.0),
            most: self.value(info.id, 1.0),
            default: self.value(info.id, info.defaultNormalizedValue),
            is_automatable: info.flags & kCanAutomate != 0,
            is_bypass: info.flags & kIsBypass != 0,
        };
        self.infos().map(describe).collect()
    }

    fn get(&mut self, id: u32) -> f64 {
        self.value(id, unsafe { self.controller.getParamNormalized(id) })
    }

    fn set(&mut self, id: u32, value: f64) {
        unsafe { self.controller.setParamNormalized(id, self.share(id, value)) };
        if self.is_active {
            self.process(&mut Vec::new(), &mut Vec::new(), &[(0, id, value)]);
        }
    }

    fn text(&mut self, id: u32, value: f64) -> String {
        let mut text = [0; 128];
        unsafe { self.controller.getParamStringByValue(id, self.share(id, value), &raw mut text) };
        let units = self.infos().find(|info| info.id == id).unwrap().units;
        format!("{} {}", from_wide(&text), from_wide(&units)).trim_end().into()
    }

    fn parse(&mut self, id: u32, text: &str) -> Option<f64> {
        let mut text = Vec::from_iter(text.encode_utf16().chain([0]));
        let mut share = 0.0;
        let result =
            unsafe { self.controller.getParamValueByString(id, text.as_mut_ptr(), &raw mut share) };
        (result == kResultOk).then(|| self.value(id, share))
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        stream.0.take().into_inner()
    }

    fn load(&mut self, state: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(RefCell::new(Cursor::new(state.to_vec()))));
        unsafe { self.component.setState(pointer(&stream)) == kResultOk }
    }

    fn activate(&mut self, rate: u32, channels: usize) {
        let mut arrangements =
            [if channels == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo }; 2];
        let start = arrangements.as_mut_ptr();
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 1 << 16,
            sampleRate: rate.into(),
        };
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            let inputs = self.component.getBusCount(0, 0);
            assert_eq!(self.processor.setBusArrangements(start, inputs, start, 1), kResultOk);
            assert_eq!(self.processor.setupProcessing(&raw mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
        }
        self.is_active = true;
    }

    fn reset(&mut self) {
        without_allocating(|| [0, 1].map(|is_on| unsafe { self.processor.setProcessing(is_on) }));
    }

    fn latency(&mut self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }

    fn tail(&mut self) -> Option<usize> {
        Some(unsafe { self.processor.getTailSamples() })
            .filter(|&it| it != kInfiniteTail)
            .map(|it| it as usize)
    }

    fn wants_new_latency(&mut self) -> bool {
        self.handler.0.take()
    }

    fn process(&mut self, main: &mut Sound, side: &mut Sound, points: &[(usize, u32, f64)]) {
        let length = main.first().map_or(0, Vec::len);
        let mut channels =
            [main, side].map(|sound| Vec::from_iter(sound.iter_mut().map(Vec::as_mut_ptr)));
        let mut inputs = channels.each_mut().map(|channels| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        let mut output = inputs[0];
        let mut ids = Vec::from_iter(points.iter().map(|point| point.1));
        ids.sort_unstable();
        ids.dedup();
        let queue = |id: u32| {
            let own = points.iter().filter(|point| point.1 == id);
            ComWrapper::new(Queue(id, own.map(|it| (it.0 as i32, self.share(id, it.2))).collect()))
        };
        let changes = ComWrapper::new(Changes(ids.into_iter().map(queue).collect()));
        let mut data = ProcessData {
            numSamples: length as i32,
            numInputs: unsafe { self.component.getBusCount(0, 0) },
            numOutputs: 1,
            inputs: inputs.as_mut_ptr(),
            outputs: &raw mut output,
            inputParameterChanges: pointer(&changes),
            ..unsafe { zeroed() }
        };
        assert_eq!(
            without_allocating(|| unsafe { self.processor.process(&raw mut data) }),
            kResultOk
        );
    }
}
