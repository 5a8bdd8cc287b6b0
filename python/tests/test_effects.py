"""time_stretch and pitch_shift, beside librosa's."""

import inspect

import librosa
import numpy as np
import pytest

import phaseret


def level(x):
    return 10 * np.log10(np.mean(np.square(x, dtype=float)))


def hertz(x, sr):
    return np.argmax(abs(np.fft.rfft(x * np.hanning(len(x)), 20 * sr))) / 20


@pytest.mark.parametrize("name", ["time_stretch", "pitch_shift"])
def test_librosas_arguments_have_librosas_defaults(name):
    ours, theirs = (inspect.signature(getattr(it, name)).parameters for it in (phaseret, librosa.effects))
    assert all((ours[key].kind, ours[key].default) == (it.kind, it.default) for key, it in theirs.items())


@pytest.mark.parametrize(
    ("shape", "dtype"),
    [((4101,), "f4"), ((4103,), "f8"), ((2, 5000), "f8"), ((3, 2, 3000), "f4"), ((65, 2100), "f4")],
)
def test_shape_and_type_are_librosas(shape, dtype):
    y = np.random.default_rng(1).normal(size=shape).astype(dtype)
    calls = [("time_stretch", {"rate": 2}), ("time_stretch", {"rate": 0.7, "n_fft": 512, "hop_length": 99})]
    for name, arguments in [*calls, ("pitch_shift", {"sr": 22050, "n_steps": -3, "res_type": "fft"})]:
        ours, theirs = (getattr(it, name)(y, **arguments) for it in (phaseret, librosa.effects))
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        assert abs(level(ours) - level(y)) < 3


@pytest.mark.parametrize("sr", [8000, 44100])
@pytest.mark.parametrize("steps", [{"n_steps": 7}, {"n_steps": -9.5, "bins_per_octave": 24, "scale": True}])
def test_a_tone_gets_librosas_pitch_and_level(sr, steps):
    y = librosa.tone(440, sr=sr, duration=1)
    ours = phaseret.pitch_shift(y, sr=sr, **steps)
    octaves = steps["n_steps"] / steps.get("bins_per_octave", 12)
    assert hertz(ours, sr) == pytest.approx(
        hertz(librosa.effects.pitch_shift(y, sr=sr, **steps), sr), abs=0.2
    )
    assert level(ours) - level(y) == pytest.approx(3.01 * octaves * steps.get("scale", 0), abs=0.1)
    assert hertz(phaseret.time_stretch(y, rate=0.6, sr=sr), sr) == pytest.approx(440, abs=0.2)


def test_speech_comes_back_closer_than_through_librosa(speech):
    def error(module):
        back = module.time_stretch(module.time_stretch(speech, rate=0.8), rate=1.25)[: len(speech)]
        wanted, found = (abs(librosa.stft(x, n_fft=512)) for x in (speech[: len(back)], back))
        return level(found - wanted)

    assert error(phaseret) < error(librosa.effects) - 6


def test_no_change_gives_the_input_back_and_leaves_it_alone(stereo):
    given = np.asfortranarray(stereo)
    given.flags.writeable = False
    for result in (phaseret.time_stretch(given, rate=1), phaseret.pitch_shift(given, sr=22050, n_steps=0)):
        assert np.allclose(result, stereo, atol=1e-6)


def test_kept_formants_keep_a_voices_brightness(speech):
    def brightness(x):
        power = abs(np.fft.rfft(x)) ** 2
        return 12 * np.log2(power @ np.arange(len(power)) / power.sum())

    moved, kept = (
        brightness(phaseret.pitch_shift(speech, sr=22050, n_steps=5, keep_formants=keep)) - brightness(speech)
        for keep in (False, True)
    )
    assert abs(moved - 5) < 1 and abs(kept) < 1.5


def test_channels_are_linked_and_items_are_not(guitar, speech):
    both, alone = np.stack([guitar, speech]), phaseret.time_stretch(guitar, rate=0.8)
    assert np.array_equal(phaseret.time_stretch(both, rate=0.8, batch=True)[0], alone)
    assert np.array_equal(phaseret.time_stretch(both[:, None], rate=0.8)[0, 0], alone)
    left, right, total = phaseret.time_stretch(np.stack([guitar, speech, guitar + speech]), rate=0.8)
    assert np.allclose(left + right, total, atol=1e-5)


@pytest.mark.parametrize("length", [0, 1, 100])
def test_short_sounds_work(length):
    assert phaseret.time_stretch(np.ones(length), rate=np.array(0.5)).shape == (2 * length,)


def test_faulty_samples_are_silenced_with_a_warning(guitar):
    with pytest.warns(phaseret.PhaseretWarning, match="NaN"):
        assert np.isfinite(phaseret.pitch_shift(np.append(guitar, np.nan), sr=22050, n_steps=1)).all()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda y: phaseret.time_stretch(y, rate=0), ValueError, "rate=0 .* 0.1 to 10"),
        (lambda y: phaseret.time_stretch(y, rate=22050), ValueError, "0.1 to 10"),
        (lambda y: phaseret.time_stretch(y, rate="2"), TypeError, "use a number"),
        (lambda y: phaseret.time_stretch(y, rate=2, tempo=2), TypeError, "tempo is no argument"),
        (lambda y: phaseret.time_stretch(y, rate=2, batch=True), ValueError, "stack"),
        (lambda y: phaseret.time_stretch(y.astype(np.int16), rate=2), TypeError, "scale it"),
        (lambda y: phaseret.time_stretch(np.stack([y, y], 1), rate=2), ValueError, "samples last"),
        (lambda y: phaseret.pitch_shift(y, sr=0, n_steps=1), ValueError, "sr=0"),
        (lambda y: phaseret.pitch_shift(y, sr=8000, n_steps=np.nan), ValueError, "-24 to 24"),
        (lambda y: phaseret.pitch_shift(y, sr=8000, n_steps=49, bins_per_octave=24), ValueError, "-48 to 48"),
        (lambda y: phaseret.pitch_shift(y, sr=8000, n_steps=1, bins_per_octave=0), ValueError, "1 or more"),
    ],
)
def test_mistakes_name_their_fix(guitar, call, error, words):
    with pytest.raises(error, match=words):
        call(guitar)
