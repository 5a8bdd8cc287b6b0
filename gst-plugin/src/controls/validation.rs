//! Deciding which of the requested properties a running stream takes.

use phaseret_engine::Settings;

use super::{Controls, Gains, copy_settings, differences};

/// Whether the stream could go on with these settings, or else why not.
pub type Check<'a> = &'a dyn Fn(&Settings) -> Result<(), String>;

/// The warnings and refusals of a validation.
#[derive(Default)]
pub struct Rejections {
    pub warnings: Vec<String>,
    /// The properties that now read as they did before.
    pub refused: Vec<&'static str>,
}

/// What the stream was asked for, and what it took of that.
#[derive(Clone)]
pub struct Validation {
    pub requested: Controls,
    pub accepted: Controls,
    pub channels: usize,
}

impl Validation {
    /// Accepts what `check` allows. Without a `last` validation there is nothing to fall back on, so
    /// all is accepted, and the stream reports what is wrong.
    pub fn new(
        requested: &Controls,
        channels: usize,
        last: Option<&Self>,
        check: Check<'_>,
    ) -> (Self, Rejections) {
        let mut new = Self { requested: requested.clone(), accepted: requested.clone(), channels };
        let mut rejections = Rejections::default();
        if let Some(last) = last {
            new.refuse_settings(last, check, &mut rejections);
            new.refuse_morph(last, &mut rejections);
        }
        new.refuse_gains(last, &mut rejections);
        (new, rejections)
    }

    /// `controls`, with the accepted values in place of those that were refused and have not been set again.
    pub fn without_refused(&self, controls: &Controls) -> Controls {
        let requested = &self.requested.settings;
        let mut refused = differences(requested, &self.accepted.settings);
        refused.retain(|&setting| controls.settings.get(setting) == requested.get(setting));
        let mut controls = controls.clone();
        copy_settings(refused, &self.accepted.settings, &mut controls.settings);
        controls
    }

    /// Tries all requested settings, then those that were not refused before, and else keeps the last ones.
    ///
    /// A refused setting stays requested: the next change may be the one that makes it fit.
    fn refuse_settings(&mut self, last: &Self, check: Check<'_>, rejections: &mut Rejections) {
        let good = &last.accepted.settings;
        let fits = |settings: &Settings| {
            if good.is_adjustable_to(settings) { Ok(()) } else { check(settings) }
        };
        if fits(&self.requested.settings).is_ok() {
            return;
        }
        self.accepted.settings = last.without_refused(&self.requested).settings;
        let Err(reason) = fits(&self.accepted.settings) else { return };
        rejections.warnings.push(format!("{reason} (the last good settings stay until then)"));
        self.accepted.settings = adjusted(good, &self.accepted.settings);
        let changed = differences(&last.requested.settings, &self.requested.settings);
        rejections.refused.extend(changed.iter().map(|setting| setting.name()));
    }

    /// Of the effects, only a morph can clash with the channels.
    fn refuse_morph(&mut self, last: &Self, rejections: &mut Rejections) {
        let Err(reason) = self.accepted.effects.validate_for(self.channels) else { return };
        let has_warned = last.requested.effects.morph().is_some() && last.channels == self.channels;
        if !has_warned {
            rejections.warnings.push(format!("{reason} (there is no morph until then)"));
        }
        self.accepted.effects = self.accepted.effects.with_morph(None);
    }

    fn refuse_gains(&mut self, last: Option<&Self>, rejections: &mut Rejections) {
        let listed = self.accepted.gains.listed;
        let channels = self.channels;
        if listed <= channels {
            return;
        }
        let advice =
            format!("gains lists {listed} values for {channels} channels: give one for each");
        match last.filter(|last| last.channels == channels) {
            // The surplus ones have had their warning.
            Some(last) if last.accepted.gains.listed == listed => {}
            Some(last) => {
                rejections.warnings.push(format!("{advice} (the last good gains stay)"));
                rejections.refused.push(Gains::PROPERTY);
                self.accepted.gains = last.accepted.gains.clone();
            }
            None => rejections.warnings.push(format!("{advice} (the surplus ones are ignored)")),
        }
    }
}

/// `good`, with those of the `requested` values that cannot clash with anything.
fn adjusted(good: &Settings, requested: &Settings) -> Settings {
    differences(good, requested).into_iter().fold(good.clone(), |settings, setting| {
        let mut changed = settings.clone();
        copy_settings([setting], requested, &mut changed);
        if settings.is_adjustable_to(&changed) { changed } else { settings }
    })
}
