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

/// `D` is the guitar's decibels, from -40 to 40.
const PLOTTING: &str = "import matplotlib; matplotlib.use('Agg')
import matplotlib.pyplot as plt
from PIL import Image
D = np.clip(20 * np.log10(S), -40, 40)
def save(name, cmap): plt.imsave(name, D, vmin=-40, vmax=40, cmap=cmap, origin='lower')
def plot(name, cmap, axis='on', **options):
    plt.figure(); plt.imshow(D, cmap=cmap, origin='lower', aspect='auto'); plt.axis(axis)
    plt.savefig(name, **options); plt.close()
";

const PLOTTED: &str = "out.wav --rate 44100 --db-range=-40,40";

#[test]
fn matplotlibs_colour_maps_are_undone_also_in_a_jpeg() {
    let folder = Folder::new();
    let maps = "viridis magma inferno plasma cividis turbo jet coolwarm hot afmhot gist_heat bone cubehelix rainbow";
    folder.python(&format!(
        "{PLOTTING}for name in '{maps} gray Blues'.split(): save(name + '.png', name)
for name in ['gray', 'magma', 'viridis']: Image.open(name + '.png').convert('RGB').save(name + '.jpg', quality=95)"
    ));
    let error = |input: &str| {
        let notes = folder.shell(&format!("phaseret invert {input} {PLOTTED} --iterations 8"));
        assert!(!notes.contains("warning"), "{input}: {notes}");
        (folder.error("out.wav", 0, 1), notes)
    };
    let (grey, _) = error("gray.png");
    for name in maps.split(' ') {
        let (found, notes) = error(&format!("{name}.png"));
        assert!(
            found < grey + 2.0 && notes.contains(&format!("colour map {name}\n")),
            "{name}: {found} for {grey}"
        );
    }
    for input in ["gray.jpg", "magma.jpg", "viridis.jpg", "- < <(cat magma.jpg)"] {
        assert!(error(input).0 < -12.0, "{input}: {:?}", error(input));
    }
    folder.refuses(
        &format!("phaseret invert Blues.png {PLOTTED}"),
        &["no known colour map", "viridis"],
    );
    folder.refuses(&format!("head -c 300 gray.jpg | phaseret invert - {PLOTTED}"), &["cut off"]);
}

#[test]
fn a_resized_picture_comes_back_with_its_duration() {
    let folder = Folder::new();
    folder.python(&format!(
        "{PLOTTING}save('whole.png', 'magma')
for name, size in dict(large=(700, 1500), narrow=(60, 1025)).items(): Image.open('whole.png').resize(size).save(name + '.png')"
    ));
    for input in ["large.png --fft-size 2048", "narrow.png"] {
        let notes = folder.shell(&format!("phaseret invert {input} {PLOTTED} --duration 1"));
        let error = folder.error("out.wav", 0, 1);
        assert!(error < -15.0 && !notes.contains("warning"), "{input}: {error}; {notes}");
        assert_eq!(folder.wav("out.wav").len(), 44_100);
    }
    assert!(folder.shell(&format!("phaseret invert large.png {PLOTTED}")).contains("--duration"));
    folder.refuses(&format!("phaseret invert large.png {PLOTTED} --duration 1e6"), &["--duration"]);
}

#[test]
fn axes_and_margins_are_refused_but_not_silence_around_a_painting() {
    let folder = Folder::new();
    folder.python(&format!(
        "{PLOTTING}plot('grey.png', 'gray'); plot('tight.jpg', 'magma', bbox_inches='tight'); plot('bare.png', 'viridis', 'off')
plot('clear.png', 'magma', transparent=True); plot('paper.png', 'gray_r')
with plt.style.context('dark_background'): plot('dark.png', 'viridis')
plot('cropped.png', 'magma', 'off', bbox_inches='tight', pad_inches=0)
painting = Image.new('L', (100, 513)); painting.paste(120, (10, 50, 90, 460)); painting.save('painting.png')"
    ));
    for input in [
        "grey.png",
        "tight.jpg",
        "bare.png",
        "clear.png",
        "dark.png",
        "paper.png --db-range=40,-40",
    ] {
        folder.refuses(
            &format!("phaseret invert {input} out.wav --rate 44100"),
            &["axes or margins", "crop"],
        );
    }
    folder.shell("for name in cropped painting; do phaseret invert $name.png out.wav --rate 44100 --duration 1 || exit; done");
}

#[test]
fn where_dark_is_loud_a_black_column_is_as_loud_as_the_next_shade() {
    let folder = Folder::new();
    let [black, next] = [0, 1].map(|shade| {
        folder.python(&format!(
            "from PIL import Image
picture = Image.new('L', (40, 513), 255); picture.paste({shade}, (20, 0, 21, 513)); picture.save('click.png')"
        ));
        // A lone column belongs to no sound, and restoring it would hide the level that was read.
        folder.shell("phaseret invert click.png out.wav --rate 44100 --db-range=0,-80 --magnitudes exact");
        let sound = folder.wav("out.wav");
        10.0 * phaseret_tests::signals::dot(&sound, &sound).log10()
    });
    assert!((black - next).abs() < 0.5, "{black} dB against {next} dB");
}
