//! Tempo and pitch that change along a sound.

use crate::settings::limits::{PITCHES, TEMPOS};

/// The relative margin by which a tempo between two points may exceed its limits, because times are
/// rounded to decimals.
const ROUNDING: f64 = 1e-9;

/// In seconds: a time that is typed as the sound's end may be rounded up by this much.
const END_ROUNDING: f64 = 0.05;

/// Why the points of a [`TimeMap`] or a [`PitchMap`] were refused.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{fault}")]
pub struct MapError {
    point: usize,
    fault: Fault,
}

impl MapError {
    /// The index of the first point that is wrong or missing. The message leaves it out, so that a
    /// caller can name a line or a row.
    pub fn point(&self) -> usize {
        self.point
    }
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
enum Fault {
    #[error("the map sets nothing: give a time in the input, and {0}")]
    Empty(&'static str),
    #[error("a time of {0} s is not allowed: use 0 or more")]
    Time(f64),
    #[error("the {clock} time {time} s does not come after {last} s: times must rise")]
    Backwards { clock: &'static str, time: f64, last: f64 },
    #[error("the input starts at 0 s of the output, not at {0} s: start the map with 0, 0")]
    Start(f64),
    #[error(
        "getting here takes a tempo of {tempo}, and {least} to {most} are possible: \
         move this time or the one before",
        tempo = rounded_away_from_1(*.0), least = TEMPOS.start(), most = TEMPOS.end()
    )]
    Tempo(f64),
    #[error(
        "a pitch of {0} is not allowed: use {least} to {most} semitones",
        least = PITCHES.start(), most = PITCHES.end()
    )]
    Pitch(f64),
}

/// To three decimals. A tempo that is just out of range must not read as its limit.
fn rounded_away_from_1(tempo: f64) -> f64 {
    let thousandths = 1e3 * tempo;
    let margin = ROUNDING * thousandths;
    (if tempo < 1.0 { (thousandths + margin).floor() } else { (thousandths - margin).ceil() }) / 1e3
}

/// Says so if all times but 0 lie past the end of a sound, and names the unit that they seem to be in.
fn past_end_warning(points: &[(f64, f64)], length: u64, sample_rate: u32) -> Option<String> {
    let duration = length as f64 / f64::from(sample_rate);
    let first = points.iter().map(|point| point.0).find(|&time| time > 0.0)?;
    let last = points.last()?.0;
    // The last time may be rounded up, or lie a little past the end.
    let fits = |per_second: f64| last / per_second <= 2.0 * duration;
    let advice = match sample_rate {
        _ if first <= 2.0 * duration => "check that it is the map of this sound".to_owned(),
        _ if fits(1e3) => "if they are milliseconds, divide them by 1000".to_owned(),
        rate if fits(rate.into()) => format!("if they are samples, divide them by {rate}"),
        _ => "check their unit".to_owned(),
    };
    (first > duration + END_ROUNDING).then(|| {
        format!("its times are read as seconds, and lie past the sound's end at {duration:.3} s: {advice}")
    })
}

fn check_time(clock: &'static str, time: f64, last: Option<f64>) -> Result<(), Fault> {
    match last {
        _ if !(0.0..f64::INFINITY).contains(&time) => Err(Fault::Time(time)),
        Some(last) if time <= last => Err(Fault::Backwards { clock, time, last }),
        _ => Ok(()),
    }
}

/// The straight line between the points around `time`, which goes on past both ends.
fn interpolate(points: &[(f64, f64)], time: f64) -> f64 {
    let after = points.partition_point(|point| point.0 <= time).max(1);
    match points[..points.len().min(after + 1)] {
        [.., from, to] => from.1 + (time - from.0) * ((to.1 - from.1) / (to.0 - from.0)),
        _ => points.first().map_or(0.0, |only| only.1),
    }
}

/// Says when each moment of the input is to sound in the output.
///
/// The tempo is steady from one point to the next, and stays as it is after the last.
///
/// ```
/// use phaseret_engine::{Stretch, Stretcher, TimeMap};
///
/// // The first second as it is, and all the rest at half the speed.
/// let map = TimeMap::new(&[(1.0, 1.0), (2.0, 3.0)])?;
/// let mut stretcher = Stretcher::new(&Stretch::new(), 8000, 1)?.with_time_map(map);
/// assert_eq!(stretcher.process_clip(&[0.25; 3 * 8000])?.len(), 5 * 8000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TimeMap(Vec<(f64, f64)>);

impl TimeMap {
    /// Each point is a time in the input and its time in the output, in seconds. The map starts at
    /// (0, 0), whether or not that is given.
    ///
    /// # Errors
    /// If there is no other point, either time fails to rise, or a tempo between two points is
    /// outside [`Stretch::TEMPOS`](crate::Stretch::TEMPOS).
    pub fn new(points: &[(f64, f64)]) -> Result<Self, MapError> {
        let mut map = vec![(0.0, 0.0)];
        for (point, &next) in points.iter().enumerate() {
            if point > 0 || next != (0.0, 0.0) {
                Self::check_step(map[map.len() - 1], next)
                    .map_err(|fault| MapError { point, fault })?;
                map.push(next);
            }
        }
        let fault = Fault::Empty("its time in the output");
        (map.len() > 1).then_some(Self(map)).ok_or(MapError { point: points.len(), fault })
    }

    fn check_step(last: (f64, f64), (input, output): (f64, f64)) -> Result<(), Fault> {
        if (last.0, input) == (0.0, 0.0) && output != 0.0 {
            return Err(Fault::Start(output));
        }
        check_time("input", input, Some(last.0))?;
        check_time("output", output, Some(last.1))?;
        let tempo = (input - last.0) / (output - last.1);
        let allowed = TEMPOS.start() * (1.0 - ROUNDING)..=TEMPOS.end() * (1.0 + ROUNDING);
        allowed.contains(&tempo).then_some(()).ok_or(Fault::Tempo(tempo))
    }

    /// The samples of output that so many of input come to.
    pub fn output_length(&self, input_length: u64, sample_rate: u32) -> u64 {
        self.output_position(input_length as f64, sample_rate.into()).round() as u64
    }

    /// The map for a passage that starts so many seconds into the input.
    #[must_use]
    pub fn starting_at(&self, seconds: f64) -> Self {
        let start = interpolate(&self.0, seconds);
        let mut later = Vec::from_iter(self.0.iter().map(|it| it.0).filter(|&it| it > seconds));
        if later.is_empty() {
            later.push(seconds + 1.0);
        }
        let point = |time: f64| (time - seconds, interpolate(&self.0, time) - start);
        Self([(0.0, 0.0)].into_iter().chain(later.into_iter().map(point)).collect())
    }

    /// A warning if the map lies wholly past the end of a sound, as one in another unit does.
    pub fn warning(&self, input_length: u64, sample_rate: u32) -> Option<String> {
        past_end_warning(&self.0, input_length, sample_rate)
    }

    /// In samples.
    pub(super) fn output_position(&self, input_position: f64, sample_rate: f64) -> f64 {
        interpolate(&self.0, input_position / sample_rate) * sample_rate
    }
}

/// Says by how much the pitch moves at each moment of the input.
///
/// The pitch glides from one point to the next. Before the first and after the last it is steady.
#[derive(Clone, Debug, PartialEq)]
pub struct PitchMap(Vec<(f64, f64)>);

impl PitchMap {
    /// Each point is a time in the input, in seconds, and a change of pitch in semitones.
    ///
    /// # Errors
    /// If there is no point, the times fail to rise, or a pitch is outside
    /// [`Stretch::PITCHES`](crate::Stretch::PITCHES).
    pub fn new(points: &[(f64, f64)]) -> Result<Self, MapError> {
        let mut last = None;
        for (point, &(time, semitones)) in points.iter().enumerate() {
            check_time("input", time, last.replace(time))
                .and(PITCHES.contains(&semitones).then_some(()).ok_or(Fault::Pitch(semitones)))
                .map_err(|fault| MapError { point, fault })?;
        }
        let fault = Fault::Empty("its semitones");
        last.map(|_| Self(points.to_vec())).ok_or(MapError { point: 0, fault })
    }

    /// The map for a passage that starts so many seconds into the input.
    #[must_use]
    pub fn starting_at(&self, seconds: f64) -> Self {
        Self(self.0.iter().map(|&(time, semitones)| (time - seconds, semitones)).collect())
    }

    /// A warning if the map lies wholly past the end of a sound, as one in another unit does.
    pub fn warning(&self, input_length: u64, sample_rate: u32) -> Option<String> {
        past_end_warning(&self.0, input_length, sample_rate)
    }

    pub(super) fn semitones(&self, time: f64) -> f64 {
        interpolate(&self.0, time.clamp(self.0[0].0, self.0[self.0.len() - 1].0))
    }
}
