//! A job that stretches a whole sound.

use phaseret_engine::{MapError, PitchMap, Stretch, Stretcher, TimeMap};

use super::with_options;
use crate::host::{self, Text};
use crate::options::{Given, Kind, Options, camel_case};
use crate::{Failure, Format, JOB_BLOCK, Job, Result};

/// Of each list, only one can be given.
const RIVALS: [&[&str]; 4] = [
    &["tempo", "duration", "time-map"],
    &["pitch", "pitch-ratio", "pitch-map"],
    &["loop", "time-map"],
    &["loop", "pitch-map"],
];

pub struct Stretching {
    engine: Stretcher,
    format: Format,
    is_loop: bool,
    done: usize,
    block: Vec<f32>,
}

fn check_rivals(options: &Options) -> Result {
    let is_on = |given: &&Given| given.kind != Kind::Switch || given.numbers == [1.0];
    for rivals in RIVALS {
        let mut given =
            options.0.iter().filter(is_on).filter(|it| rivals.contains(&it.name.as_str()));
        if let Some((a, b)) = given.next().zip(given.next()) {
            let [a, b] = [a, b].map(|it| camel_case(&it.name));
            return Err(Failure(format!("{a} and {b} cannot go together: give one of them")));
        }
    }
    Ok(())
}

/// A map's constructor.
type BuildMap<M> = fn(&[(f64, f64)]) -> std::result::Result<M, MapError>;

fn to_map<M>(given: Option<Given>, build: BuildMap<M>) -> Result<Option<M>> {
    let Some(given) = given else { return Ok(None) };
    let wanted = "a list of pairs, such as [[1, 1.5], [2, 3]]";
    let (rows, numbers) = given.numbers_of(Kind::Matrix, wanted)?.split_first().ok_or(wanted)?;
    if numbers.len() != 2 * *rows as usize {
        return Err(given.refuse(wanted));
    }
    let points = Vec::from_iter(numbers.as_chunks().0.iter().map(|&[time, value]| (time, value)));
    let named = |error: MapError| {
        Failure(format!("{}[{}]: {error}", camel_case(&given.name), error.point()))
    };
    build(&points).map(Some).map_err(named)
}

impl Stretching {
    /// It reports the length of its output.
    pub fn new(format: Format, mut options: Options) -> Result<Self> {
        let Format { sample_rate, channels, length } = format;
        check_rivals(&options)?;
        let is_loop = options.take_switch("loop")?;
        let time_map = to_map(options.take("time-map"), TimeMap::new)?;
        let pitch_map = to_map(options.take("pitch-map"), PitchMap::new)?;

        // A whole sound can wait for the longest window.
        let mut defaults = Stretch::new().with_high_quality(true);
        if let Some(given) = options.take("duration") {
            defaults =
                defaults.with_duration(given.as_number("seconds")?, length as u64, sample_rate)?;
        }
        if let Some(given) = options.take("pitch-ratio") {
            let wanted = "0.25 to 4, where 2 is an octave up";
            let ratio =
                Some(given.as_number(wanted)?).filter(|it| Stretch::PITCH_RATIOS.contains(it));
            defaults = defaults.with_pitch_ratio(ratio.ok_or_else(|| given.refuse(wanted))?);
        }
        // As with the flag, a formant shift that is given holds even at 0.
        let keeps_formants = options.0.iter().any(|given| given.name == "formant-shift");
        let stretch = with_options(defaults.with_keep_formants(keeps_formants), options)?;

        let mut engine = Stretcher::new(&stretch, sample_rate, channels)?;
        let mut output_length = stretch.output_length(length as u64);
        let warn =
            |warning: Option<String>| warning.iter().for_each(|it| host::tell(Text::Warning, it));
        if let Some(map) = time_map {
            warn(map.warning(length as u64, sample_rate));
            output_length = map.output_length(length as u64, sample_rate);
            engine = engine.with_time_map(map);
        }
        if let Some(map) = pitch_map {
            warn(map.warning(length as u64, sample_rate));
            engine = engine.with_pitch_map(map);
        }
        host::report([output_length as f64]);
        Ok(Self { engine, format, is_loop, done: 0, block: Vec::new() })
    }
}

impl Job for Stretching {
    fn step(&mut self) -> Result<Option<f64>> {
        let Format { channels, length, .. } = self.format;
        let count = if self.is_loop { length } else { JOB_BLOCK.min(length - self.done) };
        self.block.resize(count * channels, 0.0);
        host::read_samples(&mut self.block, self.done as i64, channels);
        self.done += count;
        match self.is_loop {
            true => host::write(&self.engine.process_loop(&self.block)?),
            false => self.engine.process(&self.block, host::write)?,
        }
        if self.done < length {
            return Ok(Some(self.done as f64 / length as f64));
        }
        self.engine.flush(host::write);
        if self.engine.faults() > 0 {
            host::tell(Text::Warning, crate::FAULTS);
        }
        Ok(None)
    }
}
