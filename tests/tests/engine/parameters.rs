//! The catalogue of parameters, and the lengths that hosts work out.

use phaseret_engine::{
    EffectSetting, Effects, MAX_GAIN, Parameter, Setting, SettingKind, Settings, SliderTaper,
    Stretch, StretchSetting, gain_from_decibels,
};
use phaseret_tests::signals::stretched;

/// Hosts store these numbers. A new parameter adds one, and none ever changes.
const IDS: &str = "1 bypass, 2 gain, 3 gain-db, \
    100 method, 101 window, 102 window-length, 103 fft-size, 104 hop, 105 look-ahead, 106 iterations, \
    107 tolerance, 108 gauss-sigma, 109 channel-mode, 110 seed, 111 magnitudes, 112 phase-trust, \
    113 bands, 114 fmin, 115 fmax, 116 mel-scale, 117 mel-norm, 118 mel-exponent, \
    200 tempo, 201 pitch, 202 keep-formants, 203 formant-shift, 204 high-quality, 205 low-latency, \
    300 freeze, 301 play-through, 302 blur, 303 sustain, 304 morph";

#[test]
fn each_parameter_keeps_its_id_and_is_found_by_its_name() {
    let listed = Vec::from_iter(Parameter::all().map(|it| format!("{} {it}", it.id())));
    assert_eq!(listed.join(", "), IDS);
    assert!(Parameter::all().all(|it| Parameter::from_name(it.name()) == Some(it)));
}

#[test]
fn each_slider_holds_its_default_and_lies_within_the_limits() {
    for parameter in Parameter::all() {
        let (least, most) = parameter.useful_range().into_inner();
        assert!(least < most && (least..=most).contains(&parameter.default_value()), "{parameter}");
        assert_eq!([least, most].map(|end| parameter.nearest(end)), [least, most], "{parameter}");
        assert!(parameter.taper() == SliderTaper::Linear || least > 0.0, "{parameter}");
    }
}

#[test]
fn any_number_comes_to_one_that_the_engine_takes() {
    for value in [f64::NAN, f64::INFINITY, -1e30, -0.6, 0.0, 0.4, 2.6] {
        for &setting in StretchSetting::ALL {
            let nearest = Parameter::Stretch(setting).nearest(value);
            let stretch = Stretch::new().with(setting, nearest);
            assert!(stretch.validate().is_ok() && stretch.get(setting) == nearest, "{setting}");
        }
        for &setting in EffectSetting::ALL {
            let nearest = Parameter::Effect(setting).nearest(value);
            let effects = Effects::new().with(setting, nearest);
            assert!(effects.validate().is_ok() && effects.get(setting) == nearest, "{setting}");
        }
        for &setting in Setting::ALL {
            let nearest = Parameter::Retrieval(setting).nearest(value);
            assert!(setting.parse(&as_text(setting, nearest)).is_ok(), "{setting}: {nearest}");
        }
    }
}

fn as_text(setting: Setting, number: f64) -> String {
    match setting.kind() {
        SettingKind::Choice(choices) => choices[number as usize].name().to_owned(),
        _ => number.to_string(),
    }
}

#[test]
fn a_change_is_cheap_exactly_if_it_is_made_in_place_and_keeps_the_latency() {
    let other_than_default = |parameter: Parameter| {
        let (least, most) = parameter.limits().into_inner();
        if parameter.default_value() == most { least } else { most }
    };
    let mut adjustable = Vec::new();
    for &setting in Setting::ALL {
        let parameter = Parameter::Retrieval(setting);
        let mut changed = Settings::new();
        let value = setting.parse(&as_text(setting, other_than_default(parameter))).unwrap();
        changed.set(setting, value).unwrap();
        assert_eq!(Settings::new().is_adjustable_to(&changed), parameter.is_cheap(), "{setting}");
        adjustable.extend(parameter.is_cheap().then_some(setting.name()));
    }
    assert_eq!(adjustable, ["iterations", "tolerance", "phase-trust"]);
    for &setting in StretchSetting::ALL {
        let parameter = Parameter::Stretch(setting);
        let changed = Stretch::new().with(setting, other_than_default(parameter));
        let keeps_latency = changed.latency(48_000) == Stretch::new().latency(48_000);
        assert_eq!(keeps_latency, parameter.is_cheap(), "{setting}");
    }
}

#[test]
fn a_gain_in_decibels_goes_from_silence_to_the_largest_gain() {
    let (least, most) = Parameter::GainDb.limits().into_inner();
    assert_eq!([least, 0.0, most].map(gain_from_decibels), [0.0, 1.0, MAX_GAIN.into()]);
}

#[test]
fn a_formant_shift_that_is_given_holds_even_at_0() {
    let given = Stretch::new().with_given(StretchSetting::FormantShift, 0.0);
    assert_eq!(given, Stretch::new().with_keep_formants(true));
    assert_eq!(
        Stretch::new().with_given(StretchSetting::Pitch, 2.0),
        Stretch::new().with_pitch(2.0)
    );
}

#[test]
fn a_duration_is_met_to_the_sample_and_a_refusal_names_durations_that_work() {
    let input = [0.25; 3001];
    for seconds in [0.038, 0.2, 1.2345, 3.751] {
        let stretch = Stretch::new().with_duration(seconds, 3001, 8000).unwrap();
        let length = (seconds * 8000.0).round() as u64;
        assert_eq!(stretch.output_length(3001), length);
        assert_eq!(stretched(&stretch, 8000, 1, &input).len() as u64, length);
    }
    for seconds in [0.037, 3.752, 0.0, -1.0, f64::NAN] {
        let refusal = Stretch::new().with_duration(seconds, 3001, 8000).unwrap_err().to_string();
        assert!(refusal.contains("use 0.038 to 3.751 s"), "{refusal}");
    }
}
