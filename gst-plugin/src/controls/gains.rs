//! A mixer's gains: as one list, and one by one for controllers, which cannot drive a list.

use gst::glib::{self, ParamSpec};
use gst::prelude::*;
use phaseret_engine::{MAX_CHANNELS, Parameter};

use super::properties::named_spec;

const LIST: &str = "gains";
const PREFIX: &str = "gain-";

#[derive(Clone, Debug, PartialEq)]
pub struct Gains {
    values: [f64; MAX_CHANNELS],
    /// The length of the list that was last set.
    pub listed: usize,
}

impl Default for Gains {
    fn default() -> Self {
        Self { values: [1.0; MAX_CHANNELS], listed: 0 }
    }
}

fn channel_of(name: &str) -> Option<usize> {
    name.strip_prefix(PREFIX)?.parse().ok()
}

impl Gains {
    pub const PROPERTY: &str = LIST;

    /// The gains of all possible channels.
    pub fn all(&self) -> &[f64] {
        &self.values
    }

    pub(super) fn set(&mut self, name: &str, value: &glib::Value) -> Option<()> {
        if let Some(channel) = channel_of(name) {
            *self.values.get_mut(channel)? = value.get().ok()?;
            return Some(());
        }
        let list = value.get::<gst::ArrayRef<'_>>().ok()?;
        let mut gains = Self { listed: list.len(), ..Self::default() };
        for (slot, gain) in gains.values.iter_mut().zip(list.iter()) {
            *slot = gain.get().ok()?;
        }
        *self = gains;
        Some(())
    }

    pub(super) fn get(&self, name: &str) -> Option<glib::Value> {
        if let Some(channel) = channel_of(name) {
            return self.values.get(channel).map(ToValue::to_value);
        }
        let changed = self.values.iter().rposition(|&gain| gain != 1.0).map_or(0, |last| last + 1);
        Some(gst::Array::new(self.values.iter().copied().take(self.listed.max(changed))).to_value())
    }

    pub fn specs() -> impl Iterator<Item = ParamSpec> {
        let gain = |channel: usize| {
            let nick = format!("{} {channel}", Parameter::Gain.label());
            named_spec(Parameter::Gain, &format!("{PREFIX}{channel}"), &nick, true)
                .expect("a number has a property")
        };
        let list = gst::ParamSpecArray::builder(LIST)
            .nick("Gains")
            .blurb("Linear gain of each input channel, such as <0.5,0.5>; 1 for those not listed")
            .element_spec(&gain(0))
            .mutable_playing()
            .build();
        [list].into_iter().chain((0..MAX_CHANNELS).map(gain))
    }
}
