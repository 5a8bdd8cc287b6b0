//! Mel bands in `invert`, `analyze`, `process` and `eval`.

use phaseret_engine::{Settings, reconstruct};
use phaseret_tests::programs::{succeed, text};
use phaseret_tests::signals::{dot, error_db, peak};

use crate::Folder;
use crate::front_ends::FRONT_ENDS;

const SQUEEZED: &str = "--rate 22050 --fft-size 2048 --window-length 1100 --hop 275 --bands 80 --fmin 55 \
    --fmax 7600 --mel-exponent 2 --preemphasis 0.97 --db-range=-40,10 --value-range=-4,4 --layout frames-bins";

/// Flags, the rate, the front end on `s`, and the amplitudes of its values `m`.
const CASES: [(&str, u32, &str, &str); 16] = [
    ("--mel", 22050, "librosa(s)", "m ** 0.5"),
    ("--mel --scale db", 22050, "10 * np.log10(librosa(s) + 1e-20)", "10 ** (m / 20)"),
    ("--scale log --mel-exponent 2", 22050, "np.log(librosa(s) + 1e-20)", "np.exp(m / 2)"),
    ("--mel --convention torchaudio", 16000, "torchaudio(s)", "m ** 0.5"),
    ("--convention whisper", 16000, "whisper(s)", "100 ** (m - 1)"),
    ("--convention whisper --bands 128", 16000, "whisper(s, 128)", "100 ** (m - 1)"),
    ("--convention tacotron2", 22050, "tacotron2(s)", "np.exp(m)"),
    ("--convention hifigan", 22050, "hifigan(s)", "np.exp(m)"),
    ("--convention bigvgan", 24000, "bigvgan(s)", "np.exp(m)"),
    ("--convention audioldm", 16000, "audioldm(s)", "np.exp(m)"),
    ("--convention vocos", 24000, "vocos(s)", "np.exp(m)"),
    ("--convention kaldi --bands 80", 16000, "kaldi(s, 80)", "np.exp(m / 2)"),
    ("--convention ast", 16000, "ast(s)", "np.exp(m * 4.569)"),
    ("--convention speecht5", 16000, "speecht5(s)", "10 ** m"),
    ("--convention nemo", 16000, "nemo(s)", "np.exp(m / 2)"),
    (SQUEEZED, 22050, "squeezed(s)", "10 ** (m * 5 / 16)"),
];

/// With a sentence between silences as `16000.wav`, `22050.wav` and `24000.wav`.
fn with_speech() -> Folder {
    let folder = Folder::new();
    folder.shell(
        "espeak-ng -w speech.wav 'Eighty bands are all that a model says.' &&
         for rate in 16000 22050 24000; do sox speech.wav -e float $rate.wav gain -3 rate $rate pad 0.3 0.3 || exit; done",
    );
    folder
}

#[test]
fn analyze_writes_what_the_front_ends_do() {
    let folder = with_speech();
    let mut checks = FRONT_ENDS.to_owned();
    for (index, (flags, rate, front_end, amplitudes)) in CASES.into_iter().enumerate() {
        folder.shell(&format!("phaseret analyze {rate}.wav {index}.npy {flags}"));
        checks += &format!(
            "s = load('{rate}.wav')[1]; wanted, found = ({amplitudes} for m in ({front_end}, np.load('{index}.npy')))
assert wanted.shape == found.shape and misfit(wanted, found) < -80, ({index}, found.shape, misfit(wanted, found))
assert abs(np.log((wanted.min() + 1e-9) / (found.min() + 1e-9))) < 0.01, ({index}, 'the floor')\n"
        );
    }
    folder.python(&checks);
}

#[test]
fn invert_knows_the_rate_fits_the_bands_and_keeps_silence_silent() {
    let folder = with_speech();
    let mut checks = FRONT_ENDS.to_owned();
    let save = |(index, (_, rate, front_end, _)): (usize, &(&str, u32, &str, &str))| {
        format!("s = load('{rate}.wav')[1]; np.save('{index}.npy', {front_end})\n")
    };
    folder
        .python(&format!("{FRONT_ENDS}{}", String::from_iter(CASES.iter().enumerate().map(save))));
    for (index, (flags, rate, front_end, amplitudes)) in CASES.into_iter().enumerate() {
        let stderr = folder.shell(&format!("phaseret invert {index}.npy {index}.wav {flags}"));
        assert!(!stderr.contains("warning") && !stderr.contains("predicted"), "{flags}: {stderr}");
        assert_eq!(peak(&folder.wav(&format!("{index}.wav"))[..2000]), 0.0, "{flags}");
        checks += &format!(
            "rate, s = load('{index}.wav'); wanted, found = ({amplitudes} for m in (np.load('{index}.npy'), {front_end}))
assert rate == {rate} and wanted.shape == found.shape and misfit(wanted, found) < -25, ({index}, rate, found.shape, misfit(wanted, found))\n"
        );
    }
    folder.python(&checks);
}

/// The frames at the ends saw the sound's mirror image, and the loudest of a struck note are there.
#[test]
fn a_sound_that_is_cut_at_both_ends_fits_its_first_and_last_bands() {
    let folder = Folder::new();
    folder.shell("sox mono.wav -e float cut.wav rate 22050 trim 0 5000s");
    for convention in ["tacotron2", "hifigan"] {
        folder.shell(&format!(
            "phaseret analyze cut.wav m.npy --convention {convention} &&
             phaseret invert m.npy out.wav --convention {convention} --length 5000"
        ));
        folder.python(&format!(
            "{FRONT_ENDS}error = misfit(np.exp(np.load('m.npy')), np.exp({convention}(load('out.wav')[1])))
assert error < -25, error"
        ));
    }
}

#[test]
fn mistakes_with_the_rate_and_the_flags_name_the_fix() {
    let folder = with_speech();
    folder.shell("phaseret analyze 22050.wav m.npy --convention tacotron2 && phaseret analyze mono.wav s.npy");
    folder.python("np.save('few.npy', np.ones(79)); np.savez('two.npz', a=[1], b=[2]); np.savez('sums.npz', count=2, sum=[1], sum_square=[1])");
    for (arguments, expected) in [
        ("s.npy", "--rate"),
        ("m.npy --convention tacotron2 --fmin 9000", "fmin=9000"),
        ("m.npy --convention tacotron2 --mean few.npy", "--mean has 79 values"),
        ("m.npy --convention tacotron2 --mean two.npz", "save the one that is wanted"),
        ("m.npy --convention tacotron2 --std 0", "--std is a divisor"),
        ("m.npy --mfcc --bands 40", "40 bands have 1 to 40 MFCCs"),
        ("m.npy --mfcc --scale power", "made of logarithms"),
    ] {
        folder.refuses(&format!("phaseret invert {arguments} out.wav"), &[expected]);
    }
    for (flags, expected) in [
        ("--convention tacotron2 --mean sums.npz", "add --std sums.npz"),
        ("--convention tacotron2 --rate 8000", "above half the rate"),
        ("--mel --scale log", "22050 Hz: otherwise add --rate"),
    ] {
        let stderr = folder.shell(&format!("phaseret invert m.npy out.wav {flags}"));
        assert!(stderr.contains(expected), "{flags}: {stderr}");
    }
}

#[test]
fn a_standardisation_is_undone_and_the_zeros_that_pad_a_batch_are_silence() {
    let folder = with_speech();
    folder.python(&format!(
        "{FRONT_ENDS}s = load('16000.wav')[1]; m, k = nemo(s), kaldi(s, 128, 1, 1)
np.save('mean.npy', m.mean(1)); np.save('std.npy', m.std(1, keepdims=True))
np.savez('feats_stats.npz', count=m.shape[1], sum=m.sum(1), sum_square=(m ** 2).sum(1)); np.savez('named.npz', mean=m.mean(1), std=m.std(1))
pad = lambda m, axis=1: np.pad(m, [(0, 100 * (axis == 0)), (0, 100 * axis)])
for name, array in dict(plain=pad(m), each=pad(standardized(m)), all=pad((m + 9) / 4), bins=pad(np.log(abs(stft(s, 512, 160)) + 1e-9)),
                        ast=((pad(k, 0) + 4.2677393) / 9.1379948).astype('f2'), mfcc=pad(mfcc(s))).items():
    np.save(name + '.npy', array)"
    ));
    let original = folder.wav("16000.wav");
    for arguments in [
        "plain.npy --convention nemo",
        "each.npy --convention nemo --mean mean.npy --std std.npy",
        "each.npy --convention nemo --mean feats_stats.npz --std feats_stats.npz",
        "each.npy --convention nemo --mean named.npz --std named.npz",
        "all.npy --convention nemo --mean -9 --std 4",
        "bins.npy --scale log --hop 160 --rate 16000",
        "ast.npy --convention ast",
        "mfcc.npy --mfcc",
    ] {
        let stderr = folder.shell(&format!("phaseret invert {arguments} out.wav"));
        let sound = folder.wav("out.wav");
        let level = 10.0 * (dot(&sound, &sound) / dot(&original, &original)).log10();
        // Smoothing the logarithms of a voice's harmonics costs MFCCs some level.
        let least = if arguments.contains("mfcc") { -10.0 } else { -0.5 };
        assert!(
            !stderr.contains("warning") && (least..0.5).contains(&level),
            "{arguments}: {level} dB; {stderr}"
        );
        assert_eq!(peak(&sound[original.len() + 4000..]), 0.0, "{arguments}");
    }
    folder.shell(
        "phaseret analyze 16000.wav found.npy --convention nemo --mean mean.npy --std std.npy",
    );
    folder.python("assert abs(np.load('found.npy') - np.load('each.npy')[:, :-100]).max() < 0.01");
}

#[test]
fn mfccs_are_librosas_and_come_back() {
    let folder = with_speech();
    folder.shell(
        "phaseret analyze 22050.wav c.npy --mfcc && phaseret invert c.npy out.wav --mfcc &&
         phaseret analyze 22050.wav few.npy --mfcc=13 && phaseret analyze 16000.wav k.npy --convention kaldi --mfcc=13",
    );
    folder.python(&format!(
        "{FRONT_ENDS}wanted, found = mfcc(load('22050.wav')[1]), np.load('c.npy')
assert misfit(wanted, found) < -80 and misfit(wanted[:13], np.load('few.npy')) < -80
assert misfit(wanted, mfcc(load('out.wav')[1])) < -20, misfit(wanted, mfcc(load('out.wav')[1]))
assert misfit(kaldi_mfcc(load('16000.wav')[1], False), np.load('k.npy')) < -50"
    ));
}

#[test]
fn analyze_resamples_to_a_models_rate() {
    let folder = Folder::new();
    folder.shell(
        "sox stereo.wav -e float 16000.wav rate -v 16000 && phaseret analyze 16000.wav wanted.npy --convention whisper &&
         sox -D stereo.wav odd.wav trim 0 100s && phaseret analyze odd.wav odd.npy --rate 8001 --fft-size 16 --hop 1",
    );
    assert!(
        folder
            .shell("phaseret analyze stereo.wav found.npy --convention whisper")
            .contains("44100 to 16000")
    );
    folder.python(&format!(
        "{FRONT_ENDS}wanted, found = (100 ** np.load(name) for name in ['wanted.npy', 'found.npy'])
assert found.shape == (2, 80, 100) and misfit(wanted, found) < -45, misfit(wanted, found)
assert np.load('odd.npy').shape == (2, 9, 20)"
    ));
    folder
        .refuses("phaseret analyze mono.wav s.npy --rate 5", &["cannot resample", "--rate 44100"]);
}

#[test]
fn a_bank_from_a_file_serves_both_ways_in_either_order() {
    let folder = Folder::new();
    folder.python(&format!(
        "{FRONT_ENDS}W = bank(44100, 1024, 150) ** 2
np.save('c.npy', W); np.save('f.npy', np.asfortranarray(W)); np.save('t.npy', W.T); np.save('minus.npy', -W)"
    ));
    folder.shell(
        "phaseret analyze stereo.wav m.npy --bank-file c.npy && phaseret invert m.npy out.wav --bank-file f.npy --rate 44100",
    );
    folder.python(&format!(
        "{FRONT_ENDS}bands = lambda s: (np.load('c.npy') @ abs(stft(s, 1024)) ** 2) ** 0.5
assert misfit(bands(x), np.load('m.npy') ** 0.5) < -100 and misfit(bands(x), bands(load('out.wav')[1])) < -25"
    ));
    folder.refuses("phaseret analyze mono.wav x.npy --bank-file t.npy", &["(513, 150)", ".T"]);
    folder.refuses("phaseret analyze mono.wav x.npy --bank-file minus.npy", &["weights from 0"]);
}

#[test]
fn riffusions_pictures_go_both_ways_in_mono_and_stereo() {
    let folder = Folder::new();
    folder
        .shell("sox stereo.wav -e float both.wav remix 1 2v0.25 && sox both.wav left.wav remix 1");
    let bands = "from PIL import Image
def bands(name):
    m = bank(44100, 17640, 512, 0, 10000, True) @ abs(stft(np.atleast_2d(load(name + '.wav')[1]), 17640, 441, 4410, mode='reflect'))
    return m / m.max()";
    folder.python(&format!(
        "{FRONT_ENDS}{bands}
for name in ['left', 'both']:
    shades = (255 - 255 * bands(name) ** 0.25).astype('u1')[:, ::-1]
    Image.fromarray(np.dstack([0 * shades[0], *shades] if name == 'both' else [shades[0]] * 3)).save(name + '.png')"
    ));
    let stderr = folder.shell(
        "for name in left both; do phaseret analyze $name.wav our-$name.png --convention riffusion &&
         phaseret invert $name.png out-$name.wav --convention riffusion || exit; done",
    );
    assert!(
        !stderr.contains("warning") && (0.2..=1.0).contains(&peak(&folder.wav("out-both.wav"))),
        "{stderr}"
    );
    folder.python(&format!(
        "{FRONT_ENDS}{bands}
for name in ['left', 'both']:
    theirs, ours = (np.asarray(Image.open(start + name + '.png').convert('RGB'), int) for start in ['', 'our-'])
    assert abs(theirs - ours).max() <= 1 and misfit(bands(name), bands('out-' + name)) < -20, name"
    ));
}

#[test]
fn process_and_eval_pass_through_bands_at_the_files_rate() {
    let folder = Folder::new();
    folder.shell("phaseret process mono.wav usual.wav --mel && phaseret process mono.wav few.wav --bands 40 --fmax 8000");
    let input = folder.wav("mono.wav");
    let linear = Settings::new().with_sample_rate(44100);
    let few = linear.clone().with_bands(40).with_fmax(8000.0);
    assert!(folder.wav("usual.wav") == reconstruct(&linear.with_bands(128), 1, &input).unwrap());
    assert!(folder.wav("few.wav") == reconstruct(&few, 1, &input).unwrap());

    let printed =
        succeed(&mut folder.command("phaseret eval mono.wav --bands 0,40 --fmax 8000 --json"))
            .stdout;
    let json: serde_json::Value = serde_json::from_str(&text(&printed)).unwrap();
    let error = |trial: usize| {
        json["results"][trial]["average"]["spectral_convergence_db"].as_f64().unwrap()
    };
    assert!((error(1) - error_db(&few, &input, &folder.wav("few.wav"))).abs() < 1e-6);
    assert!(error(0) < error(1) - 10.0);
}
