//! What sessions store: the plug-ins' and the parameters' ids, the ranges, and states.

use std::path::{Path, PathBuf};

use crate::state::values;
use crate::{Description, FORMATS, FREEZE, MORPH, PITCH, open};

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/released").join(name)
}

/// A range must stay exactly, as VST3's automation is stored in shares of it.
#[test]
fn each_fact_in_the_list_holds() {
    let list = std::fs::read_to_string(released("clap-and-vst3.txt")).unwrap();
    for format in FORMATS {
        let mut present = Vec::new();
        for name in [PITCH, FREEZE, MORPH] {
            let mut host = open(format, name, None);
            present.push(format!("{name}: {format:?} {}", host.plugin_id()));
            for Description { id, name: label, least, most, default, is_automatable, is_bypass } in
                host.parameters()
            {
                let automation = if is_automatable { ", automatable" } else { "" };
                let bypass = if is_bypass { ", the bypass" } else { "" };
                present.push(format!("{name}: {id} is {label}, {least} to {most}, first {default}{automation}{bypass}"));
            }
        }
        let is_for_others = |fact: &str| {
            FORMATS.iter().any(|&it| it != format && fact.contains(&format!("{it:?}")))
        };
        let facts =
            Vec::from_iter(list.lines().filter(|it| !it.starts_with('#') && !is_for_others(it)));
        assert!(facts.len() > 3);
        for fact in facts {
            assert!(
                present.iter().any(|it| it == fact),
                "{format:?} no longer has this: {fact}\n{present:#?}"
            );
        }
    }
}

#[test]
fn states_of_format_3_load_whole() {
    for format in FORMATS {
        for (name, file, wanted) in [
            (PITCH, "pitch.state", &[-3.0, 1.0, 1.5, 1.0, 0.0, 0.0][..]),
            (FREEZE, "freeze.state", &[1.0, 1.0, 0.5, 5.0, 0.0]),
            (MORPH, "morph.state", &[0.25, 1.0]),
        ] {
            let mut host = open(format, name, None);
            assert!(host.load(&std::fs::read(released("format-3").join(file)).unwrap()));
            assert_eq!(values(&mut *host)[..wanted.len()], *wanted);
        }
    }
}
