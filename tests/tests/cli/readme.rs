//! The README's lines for the command.

use phaseret_tests::programs::root;

use crate::{FFMPEG, Folder};

#[test]
fn each_line_writes_its_sound_without_a_warning() {
    let folder = Folder::new();
    folder.shell(&format!(
        "{FFMPEG} -i stereo.wav song.mp3 && cp mono.wav mixture.wav && cp stereo.wav two-microphones.wav &&
         phaseret analyze mono.wav voice.npy && phaseret analyze mono.wav mel.npy --convention tacotron2"
    ));
    let page = std::fs::read_to_string(root().join("README.md")).unwrap();
    let is_command = |line: &&str| line.starts_with("phaseret ") && line.contains(" --");
    let commands = Vec::from_iter(page.lines().filter(is_command));
    assert!(commands.len() >= 4);
    for command in commands {
        let stderr = folder.shell(command);
        assert!(!stderr.contains("warning"), "{command}: {stderr}");
        let output = command.split(' ').nth(3).unwrap();
        assert!(folder.path(output).metadata().unwrap().len() > 10_000, "{command}");
    }
}
