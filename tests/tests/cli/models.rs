//! What models emit: squeezed decibels, integers, lost levels and batches.

use phaseret_engine::{Settings, Window};
use phaseret_tests::signals::{channel, error_db, peak};

use crate::Folder;

/// `unit` is the guitar's decibels from -50 to 50, as 0 to 1.
const UNIT: &str = "unit = np.clip(20 * np.log10(S) / 100 + 0.5, 0, 1)\n";

#[test]
fn squeezed_decibels_and_integers_give_the_sound_at_its_level() {
    let cases = [
        ("unit", "--db-range=-50,50"),
        ("1 - unit", "--db-range=50,-50"),
        ("8 * unit - 4", "--db-range=-50,50 --value-range=-4,4"),
        ("255 * unit", "--db-range -50,50 --value-range 0,255"),
        ("np.round(255 * unit).astype('u1')", "--db-range=-50,50"),
        ("np.round(65535 * unit).astype('>u2')", "--db-range=-50,50"),
        ("np.round(255 * unit - 128).astype('i1')", "--db-range=-50,50"),
        ("np.round(255 * unit).astype(int)", "--db-range=-50,50 --value-range=0,255"),
        ("np.round(100 * S).astype('i4')", "--gain -40"),
        ("np.round(20 * np.log10(S)).astype('i2')", "--scale db"),
    ];
    let folder = Folder::new();
    let saves =
        (0..).zip(cases).map(|(index, (array, _))| format!("np.save('{index}.npy', {array})\n"));
    folder.python(&format!("{UNIT}{}", String::from_iter(saves)));
    for (index, (array, flags)) in cases.into_iter().enumerate() {
        let notes =
            folder.shell(&format!("phaseret invert {index}.npy out.wav --rate 44100 {flags}"));
        let error = folder.error("out.wav", 0, 1);
        assert!(error < -22.0 && !notes.contains("warning"), "{array}: {error} dB; {notes}");
    }
}

#[test]
fn squeezed_decibels_without_their_flags_are_named() {
    let folder = Folder::new();
    folder.python(&format!(
        "{UNIT}np.save('unit.npy', unit); np.save('four.npy', 8 * unit - 4); np.save('bytes.npy', (255 * unit).astype('u1'))
np.save('wide.npy', (255 * unit).astype(int))"
    ));
    assert!(folder.shell("phaseret invert unit.npy a.wav --rate 44100").contains("--db-range"));
    for (arguments, flag) in [
        ("four.npy", "--value-range"),
        ("four.npy --db-range=-50,50", "--value-range=-4,4"),
        ("bytes.npy", "--db-range=-80,0"),
        ("wide.npy --db-range=-50,50", "--value-range 0,255"),
        ("unit.npy --value-range=0,1", "needs --db-range"),
        ("unit.npy --db-range=3,3", "--db-range spans nothing"),
        ("unit.npy --db-range=-50,50 --scale log", "leave out --scale log"),
        ("unit.npy --preemphasis 1", "--preemphasis"),
        ("unit.npy --normalized", "librosa has no --normalized"),
    ] {
        folder.refuses(&format!("phaseret invert {arguments} out.wav --rate 44100"), &[flag]);
    }
}

#[test]
fn a_lost_level_gets_a_hint_and_can_be_set() {
    let folder = Folder::new();
    folder.python("np.save('s.npy', 20 * np.log10(S / S.max()))");
    let invert = |flags: &str| {
        let notes =
            folder.shell(&format!("phaseret invert s.npy out.wav --rate 44100 --scale db {flags}"));
        (notes.contains("--normalize"), 20.0 * peak(&folder.wav("out.wav")).log10())
    };
    let (is_hinted, quiet) = invert("");
    assert!(is_hinted && quiet < -40.0, "{quiet}");
    for (flags, expected) in
        [("--normalize", -1.0), ("--gain 30", quiet + 30.0), ("--normalize --gain -5", -6.0)]
    {
        let (is_hinted, level) = invert(flags);
        assert!(!is_hinted && (level - expected).abs() < 0.01, "{flags}: {level}");
    }
}

#[test]
fn each_item_of_a_batch_gets_its_own_file() {
    let folder = Folder::new();
    folder.python(
        "B = abs(stft(x, 512))[..., :40]
batch = np.stack([np.roll(B, item, -1) for item in range(33)])
np.save('c.npy', batch); np.save('f.npy', np.asfortranarray(batch)); np.save('keras.npy', batch[:3, 1, :, :, None]); np.save('last.npy', batch[-1])
batch[-1, 0, 3, 4] = np.nan; np.save('bad.npy', batch)",
    );
    let flags = "--rate 44100 --method spsi --channel-mode independent";
    folder.shell(&format!(
        "phaseret invert last.npy last.wav {flags} && phaseret invert c.npy c.wav --batch {flags} &&
         phaseret invert f.npy 'f{{}}.wav' --batch {flags} && phaseret invert keras.npy k.wav --batch {flags} &&
         cmp last.wav c-32.wav && cmp last.wav f32.wav && cmp c-05.wav f05.wav && ! cmp -s c-05.wav c-06.wav"
    ));
    assert!(folder.wav("k-2.wav") == channel(&folder.wav("c-02.wav"), 1, 2));
    folder.refuses(&format!("phaseret invert c.npy all.wav {flags}"), &["66 channels", "--batch"]);
    folder
        .refuses(&format!("phaseret invert bad.npy new.wav --batch {flags}"), &["item 32", "NaN"]);
}

#[test]
fn windows_that_are_no_bell_still_give_the_sound() {
    let folder = Folder::new();
    let hann = Settings::new().with_window(Window::Hann).window_samples().unwrap();
    for (name, window) in [
        ("sqrt-hann", Vec::from_iter(hann.iter().map(|it| it.sqrt()))),
        ("rectangle", vec![1.0; 2048]),
    ] {
        let notes = folder.shell(&format!(
            "phaseret analyze mono.wav s.npy --window {name} && phaseret invert s.npy out.wav --rate 44100 --length 44100 --window {name}"
        ));
        let grid = Settings::new().with_custom_window(&window).with_hop(512);
        let error = error_db(&grid, &folder.wav("mono.wav"), &folder.wav("out.wav"));
        assert!(error < -20.0 && !notes.contains("warning"), "{name}: {error}; {notes}");
    }
}
