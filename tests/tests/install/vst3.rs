//! The installed VST3 plug-ins, in pedalboard and in Ardour.

use std::path::Path;
use std::process::Command;

use phaseret_engine::{PitchShifter, Stretch};
use phaseret_tests::programs::{root, succeed, text};
use phaseret_tests::signals::{decode, frequency_of, recording_path, snr};

use crate::prefix;

const RATE: u32 = 48_000;

/// What the manual's example is given, and what is checked after it.
const BEFORE_EXAMPLE: &str = r#"
import numpy as np
x = np.fromfile("x.f32", "<f4").reshape(-1, 2).T
"#;
const AFTER_EXAMPLE: &str = r#"
y.T.tofile("y.f32")
def load(name):
    return pedalboard.load_plugin("/usr/local/lib/vst3/phaseret.vst3", plugin_name=f"phaseret {name}")
def strongest(sound):
    return abs(np.fft.rfft(sound[-1, -24000:], 48000)).argmax()
note = 0.25 * np.sin(2 * np.pi * 440 / 48000 * np.arange(48000, dtype="f4"))[None]

again = load("Pitch")
again.raw_state = shifter.raw_state
assert again.pitch_semitones == -3 and again.keep_formants
assert strongest(again(note, 48000)) == 370

again.bypass = again.low_latency = True
assert np.array_equal(again(x, 48000, buffer_size=100), x), "the latency is not the reported one"

freeze = load("Freeze")
freeze(note, 48000, reset=False)
freeze.freeze = True
held = freeze(np.zeros_like(note), 48000, reset=False)
assert strongest(held) == 440 and 0.22 < held[:, -24000:].max() < 0.28

# pedalboard switches the side chain off.
morph = load("Morph")
morph.morph = 0.5
assert strongest(morph(np.tile(note, (2, 1)), 48000)) == 440
"#;

#[test]
fn pedalboard_runs_the_manuals_example_and_restores_a_state() {
    let scratch = tempfile::tempdir().unwrap();
    let input = decode(&recording_path("guit_em9"), "rate 48000 trim 0 1");
    std::fs::write(scratch.path().join("x.f32"), bytemuck::cast_slice(&input)).unwrap();
    let page = std::fs::read_to_string(root().join("docs/plug-ins.md")).unwrap();
    let example = page.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let code = [BEFORE_EXAMPLE, example, AFTER_EXAMPLE].concat();
    let code = code.replace("/usr/local", prefix().to_str().unwrap());
    let python = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("venv/bin/python");
    succeed(Command::new(python).current_dir(&scratch).args(["-c", &code]));

    let stretch = Stretch::new().with_pitch(-3.0).with_keep_formants(true);
    let mut shifter = PitchShifter::new(&stretch, RATE, 2).unwrap();
    let padded = [input, vec![0.0; 2 * shifter.latency()]].concat();
    let mut wanted = vec![0.0; padded.len()];
    shifter.process(&padded, &mut wanted).unwrap();
    let found: Vec<f32> =
        bytemuck::pod_collect_to_vec(&std::fs::read(scratch.path().join("y.f32")).unwrap());
    let wanted = &wanted[2 * shifter.latency()..];
    assert!(snr(wanted, &found) > 60.0);
}

/// A mono track on which a tone of 1000 Hz goes through all three plug-ins.
const MAKE_SESSION: &str = r#"
AudioEngine:set_backend("None (Dummy)", "", "")
create_session("song", "song", 48000)
local order, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local track = Session:new_audio_track(1, 2, nil, 1, "voice", order, mode, true):front()
assert(track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(Session, "SinGen"), 0, nil, true) == 0)
for index, it in ipairs({{"Pitch", 0, -12}, {"Freeze", 3, 5}, {"Morph", 0, 0.25}}) do
    local plugin = ARDOUR.LuaAPI.new_plugin(Session, "phaseret " .. it[1], ARDOUR.PluginType.VST3, "")
    assert(not plugin:isnil(), "Ardour has not found " .. it[1])
    assert(track:add_processor_by_index(plugin, index, nil, true) == 0)
    assert(ARDOUR.LuaAPI.set_processor_param(plugin, it[2], it[3]))
end
Session:save_state("", false, false, false, false, false)
close_session()
print("saved")
"#;

const OPEN_SESSION: &str = r#"
AudioEngine:set_backend("None (Dummy)", "", "")
load_session("song", "song")
for index, parameter in ipairs({0, 3, 0}) do
    local plugin = Session:route_by_name("voice"):nth_plugin(index)
    local value = ARDOUR.LuaAPI.get_processor_param(plugin, parameter, false)
    print(plugin:name() .. " " .. value .. " " .. plugin:signal_latency())
end
close_session()
"#;

/// Two seconds, in Ardour's own unit. Its Lua cannot set this.
const SESSION_RANGE: &str = r#"<Locations><Location id="999999" name="session" start="a0" end="a564480000" flags="IsSessionRange" locked="0" timestamp="0" cue="0"/></Locations>"#;

#[test]
fn ardour_saves_a_session_opens_it_again_and_exports_it() {
    let home = tempfile::tempdir().unwrap();
    let shell = |script: &str| {
        let mut shell = Command::new("bash");
        shell
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("HOME", home.path())
            .env("PREFIX", prefix());
        text(&succeed(shell.current_dir(&home).args(["-ec", script])).stdout)
    };
    std::fs::write(home.path().join("make.lua"), MAKE_SESSION).unwrap();
    std::fs::write(home.path().join("open.lua"), OPEN_SESSION).unwrap();
    // Without a screen Ardour only reads its scanner's results, if they are newer than the plug-in.
    let report = shell(
        "mkdir .vst3 && cp -r $PREFIX/lib/vst3/phaseret.vst3 .vst3 && touch -d yesterday .vst3/*/*/*/*
         for libraries in /usr/lib/ardour?; do LD_LIBRARY_PATH=$libraries $libraries/ardour-vst3-scanner ~/.vst3/phaseret.vst3; done
         timeout 120 /usr/bin/ardour?-lua make.lua && timeout 120 /usr/bin/ardour?-lua open.lua",
    );
    let latency = Stretch::new().latency(RATE);
    for line in [
        &format!("phaseret Pitch -12.0 {latency}"),
        "phaseret Freeze 5.0 2304",
        "phaseret Morph 0.25 2304",
    ] {
        assert!(report.contains(line), "{report}");
    }

    let path = home.path().join("song/song.ardour");
    let session = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, session.replace("<Locations/>", SESSION_RANGE)).unwrap();
    shell("timeout 120 /usr/bin/ardour?-export -b float -o out.wav song song");
    let hertz =
        frequency_of(&decode(&home.path().join("out.wav"), "remix 1 trim 1")) * f64::from(RATE);
    assert!((hertz - 500.0).abs() < 1.0, "{hertz} Hz");
}
