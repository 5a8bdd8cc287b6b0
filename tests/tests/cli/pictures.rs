//! Spectrograms as PNG.

use crate::Folder;

#[test]
fn a_picture_holds_decibels_with_the_low_frequencies_at_the_bottom() {
    let folder = Folder::new();
    // With a hop of 16, the frames fill more than one of the writer's tiles.
    folder.shell(
        "phaseret analyze mono.wav a.png --db-range=-50,50 && phaseret analyze mono.wav b.png --db-range=-50,50 --bits 16 --hop 16 &&
         phaseret analyze mono.wav c.png --db-range=-50,50 --low-at-top && phaseret analyze mono.wav d.png --db-range=-50,50 --layout frames-bins",
    );
    folder.python(
        "from PIL import Image
unit = lambda S: np.clip(20 * np.log10(S) / 100 + 0.5, 0, 1)
for name, white, expected in [('a', 255, unit(S)[::-1]), ('b', 65535, unit(abs(stft(x[0], hop=16)))[::-1]), ('c', 255, unit(S)), ('d', 255, unit(S).T)]:
    found = np.asarray(Image.open(name + '.png')) / white
    assert found.shape == expected.shape and abs(found - expected).max() < 0.51 / white + 3e-4, name",
    );
}

#[test]
fn a_picture_comes_back_at_its_level_also_after_painting() {
    let folder = Folder::new();
    folder.shell("phaseret analyze mono.wav s.png && phaseret analyze mono.wav deep.png --bits 16");
    folder.python(
        "from PIL import Image
picture = Image.open('s.png')
for mode in ['RGB', 'RGBA', 'LA', 'P']: picture.convert(mode).save(mode + '.png')
painted = picture.convert('RGBA'); painted.paste((0, 0, 0, 0), (40, 0, 87, 1025)); painted.save('erased.png')
picture.transpose(Image.FLIP_TOP_BOTTOM).save('flipped.png')
Image.merge('RGB', [picture, picture.point(lambda shade: 0), picture.point(lambda shade: 90)]).save('mapped.png')",
    );
    folder.shell("ffmpeg -v error -i s.png -flags +ildct laced.png");
    let invert = |input: &str| {
        let notes = folder.shell(&format!("phaseret invert {input} out.wav --rate 44100"));
        assert!(!notes.contains("warning"), "{input}: {notes}");
        folder.wav("out.wav")
    };
    invert("deep.png");
    assert!(folder.error("out.wav", 0, 1) < -22.0, "{}", folder.error("out.wav", 0, 1));
    let plain = invert("s.png");
    assert!(folder.error("out.wav", 0, 1) < -22.0, "{}", folder.error("out.wav", 0, 1));
    for input in [
        "RGB.png",
        "RGBA.png",
        "LA.png",
        "P.png",
        "laced.png",
        "flipped.png --low-at-top",
        "- < <(cat s.png)",
    ] {
        assert!(invert(input) == plain, "{input}");
    }
    let level = |samples: &[f32]| phaseret_tests::signals::dot(samples, samples);
    assert!(level(&invert("erased.png")[24_000..]) < 0.001 * level(&plain[24_000..]));

    assert!(
        folder.shell("phaseret invert flipped.png out.wav --rate 44100").contains("--low-at-top")
    );
    folder.refuses("phaseret invert mapped.png new.wav --rate 44100", &["colour"]);
    folder.refuses("phaseret analyze stereo.wav new.png", &["one channel"]);
    folder.refuses("phaseret analyze mono.wav new.png --scale power", &["decibels"]);
}
