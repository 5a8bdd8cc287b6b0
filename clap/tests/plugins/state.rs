//! Parameters, and the state that a host saves.

use crate::{
    FORMATS, FREEZE, Host, MORPH, PITCH, RATE, assert_frequency, id, open, play, start, tone,
};

pub fn values(host: &mut dyn Host) -> Vec<f64> {
    host.parameters().iter().map(|parameter| host.get(parameter.id)).collect()
}

#[test]
fn values_are_shown_with_their_units_and_can_be_typed() {
    for format in FORMATS {
        for (name, parameter, value, text) in [
            (PITCH, "pitch", -3.0, "-3.00 semitones"),
            (PITCH, "keep-formants", 1.0, "On"),
            (FREEZE, "sustain", 2.5, "2.50 s"),
            (MORPH, "morph", 0.25, "0.25"),
        ] {
            let mut host = open(format, name, None);
            assert_eq!(host.text(id(parameter), value), text);
            assert_eq!(host.parse(id(parameter), text), Some(value));
        }
        let mut host = open(format, PITCH, None);
        let typed = ["+1,5 st", "99", "high", "nan", ""].map(|text| host.parse(id("pitch"), text));
        assert_eq!(typed, [Some(1.5), Some(12.0), None, None, None]);
    }
}

#[test]
fn a_state_carries_over_between_the_formats_and_into_a_running_plug_in() {
    for from in FORMATS {
        let mut first = start(from, PITCH, 1, &[("keep-formants", 1.0)]);
        play(&mut *first, &vec![vec![0.0; 100]], &Vec::new(), &[(50, "pitch", 3.0)], &[100]);
        for to in FORMATS {
            let mut second = start(to, PITCH, 1, &[("formant-shift", 6.0)]);
            assert!(second.load(&first.save()));
            assert_eq!(values(&mut *second), [3.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
            let output =
                play(&mut *second, &vec![tone(440.0, RATE, 24_000)], &Vec::new(), &[], &[512]);
            assert_frequency(&output[0][12_000..], RATE, 440.0 * 2f64.powf(0.25));
        }
    }
}

#[test]
fn a_damaged_newer_or_foreign_state_is_refused_and_changes_nothing() {
    for format in FORMATS {
        let good = start(format, FREEZE, 1, &[("sustain", 5.0), ("freeze", 1.0)]).save();
        let mut bad = Vec::from_iter((0..good.len()).map(|length| good[..length].to_vec()));
        for bit in 0..8 * good.len() {
            bad.push(good.clone());
            bad.last_mut().unwrap()[bit / 8] ^= 1 << (bit % 8);
        }
        // These have a right checksum: the next version, and a sustain that is too long.
        for (at, bytes) in [(8, &2u32.to_le_bytes()[..]), (60, &1e9f64.to_le_bytes())] {
            let mut state = good[..good.len() - 4].to_vec();
            state[at..][..bytes.len()].copy_from_slice(bytes);
            state.extend(crc32fast::hash(&state).to_le_bytes());
            bad.push(state);
        }
        bad.push(open(format, MORPH, None).save());

        let mut host = start(format, FREEZE, 1, &[("blur", 1.0)]);
        let before = values(&mut *host);
        for state in bad {
            assert!(!host.load(&state), "{format:?} {state:?}");
            assert_eq!(values(&mut *host), before);
        }
        assert!(host.load(&good));
    }
}
