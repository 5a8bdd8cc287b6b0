//! Properties between their setter and the stream, which validates them and may refuse them.

use phaseret_engine::Settings;

use super::{Controls, Gains, copy_settings, differences};

/// The result of the last validation.
#[derive(Clone)]
struct Validation {
    requested: Controls,
    accepted: Controls,
    channels: usize,
}

/// The warnings and refusals of a validation.
#[derive(Default)]
pub struct Rejections {
    pub warnings: Vec<String>,
    /// The properties that now read as they did before.
    pub refused: Vec<&'static str>,
}

#[derive(Clone, Default)]
pub struct PendingSettings {
    /// The properties as last set.
    pub staged: Controls,
    /// The properties when GObject last announced a change. Several set in one call therefore
    /// reach the stream together, and the steps in between are never validated.
    committed: Controls,
    validation: Option<Validation>,
}

impl PendingSettings {
    pub fn commit(&mut self) {
        self.committed = self.staged.clone();
    }

    /// `requested`, with the values that hold in place of those that were refused.
    fn without_refused(&self, requested: &Controls) -> Controls {
        let mut controls = requested.clone();
        if let Some(Validation { requested: validated, accepted, .. }) = &self.validation {
            let mut refused = differences(&validated.settings, &accepted.settings);
            refused.retain(|&setting| {
                requested.settings.get(setting) == validated.settings.get(setting)
            });
            copy_settings(refused, &accepted.settings, &mut controls.settings);
        }
        controls
    }

    /// What the properties read as.
    pub fn shown(&self) -> Controls {
        self.without_refused(&self.staged)
    }

    /// What the next buffer should bring.
    pub fn expected(&self) -> Controls {
        self.without_refused(&self.committed)
    }

    /// What the stream runs with, or will start with.
    pub fn accepted(&self) -> &Controls {
        self.validation.as_ref().map_or(&self.committed, |validation| &validation.accepted)
    }

    pub fn needs_validation(&self, channels: usize) -> bool {
        let is_current =
            |it: &Validation| it.requested == self.committed && it.channels == channels;
        !self.validation.as_ref().is_some_and(is_current)
    }

    /// Accepts what `check` allows. Before the first validation there is nothing to fall back on, so
    /// all is accepted, and the stream reports what is wrong.
    ///
    /// A refused setting stays requested: the next change may be the one that makes it fit.
    pub fn validate(
        &mut self,
        channels: usize,
        check: impl Fn(&Settings) -> Result<(), String>,
    ) -> Rejections {
        let mut accepted = self.committed.clone();
        let mut rejections = Rejections::default();
        let last = self.validation.as_ref();
        if let Some(Validation { requested, accepted: good, .. }) = last {
            let fits = |settings: &Settings| {
                if good.settings.is_adjustable_to(settings) { Ok(()) } else { check(settings) }
            };
            if fits(&accepted.settings).is_err() {
                accepted.settings = self.expected().settings;
                if let Err(reason) = fits(&accepted.settings) {
                    let warning = format!("{reason} (the last good settings stay until then)");
                    rejections.warnings.push(warning);
                    accepted.settings = adjusted(&good.settings, &accepted.settings);
                    let refused = differences(&requested.settings, &self.committed.settings);
                    rejections.refused.extend(refused.iter().map(|setting| setting.name()));
                }
            }
        }

        // Only a morph can clash with the channels.
        if let (Some(last), Err(reason)) = (last, accepted.effects.validate_for(channels)) {
            if last.requested.effects.morph().is_none() || last.channels != channels {
                rejections.warnings.push(format!("{reason} (there is no morph until then)"));
            }
            accepted.effects = accepted.effects.with_morph(None);
        }

        let listed = accepted.gains.listed;
        let advice =
            format!("gains lists {listed} values for {channels} channels: give one for each");
        match last.filter(|last| last.channels == channels) {
            _ if listed <= channels => {}
            Some(last) if last.accepted.gains.listed == listed => {}
            Some(last) => {
                rejections.warnings.push(format!("{advice} (the last good gains stay)"));
                rejections.refused.push(Gains::PROPERTY);
                accepted.gains = last.accepted.gains.clone();
            }
            None => rejections.warnings.push(format!("{advice} (the surplus ones are ignored)")),
        }
        self.validation =
            Some(Validation { requested: self.committed.clone(), accepted, channels });
        rejections
    }

    /// Takes over the result of validating a copy. Refused gains are dropped, since they would
    /// block every later change of a single gain.
    pub fn adopt(&mut self, validated: Self) {
        self.validation = validated.validation;
        let Some(Validation { requested, accepted, .. }) = &mut self.validation else { return };
        for controls in [&mut self.staged, &mut self.committed] {
            if controls.gains == requested.gains {
                controls.gains = accepted.gains.clone();
            }
        }
        requested.gains = accepted.gains.clone();
    }

    /// Forgets what was refused, when the stream stops.
    pub fn settle(&mut self) {
        self.staged = self.shown();
        self.committed.settings = self.expected().settings;
        self.validation = None;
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
