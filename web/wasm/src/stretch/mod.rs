//! Tempo and pitch.

mod player;
mod shifter;
mod whole;

use phaseret_engine::{Parameter, Stretch, StretchSetting};

pub use self::player::Player;
pub use self::shifter::Shifter;
pub use self::whole::Stretching;
use crate::controls::{self, Values};
use crate::options::Options;
use crate::{Result, host};

/// `defaults` with all the options that are left, which must be a stretch's.
fn with_options(defaults: Stretch, options: Options) -> Result<Stretch> {
    let mut stretch = defaults;
    for given in options.0 {
        let setting = StretchSetting::from_name(&given.name).ok_or_else(|| given.refuse_name())?;
        stretch = stretch.with(setting, given.as_value_of(Parameter::Stretch(setting))?);
    }
    stretch.validate()?;
    Ok(stretch)
}

/// The stretch that a node's options ask for. It reports its latency.
fn for_node(options: Options, sample_rate: u32) -> Result<Stretch> {
    let stretch = with_options(Stretch::new(), options)?;
    host::report([stretch.latency(sample_rate) as f64]);
    Ok(stretch)
}

fn with_controls(stretch: &Stretch, values: &Values) -> Stretch {
    values.of(controls::of_stretch_node()).fold(*stretch, |stretch, control| match control {
        (Parameter::Stretch(setting), value) => stretch.with(setting, value),
        _ => stretch,
    })
}
