"""stretch and Stretcher."""

from fractions import Fraction

import numpy as np
import pytest

import phaseret

SR = 22050

KEYWORDS = [
    {"tempo": 0.9, "pitch": 2},
    {"tempo": Fraction(128, 120), "formant_shift": -3, "high_quality": False, "gain": -6},
    {"pitch": -5, "keep_formants": True, "low_latency": True},
    {"time_map": [(0.5, 0.4), (1, 1.2)], "pitch_map": np.array([[0, 0], [1, 7]])},
]


def off_notes(y, sr, notes):
    """The energy more than 2.5 Hz from the notes over theirs, in decibels."""
    middle = y[len(y) // 8 : -len(y) // 8]
    power = abs(np.fft.rfft(middle * np.kaiser(len(middle), 9))) ** 2
    is_on = abs(np.fft.rfftfreq(len(middle), 1 / sr) - notes[:, None]).min(0) < 2.5
    return 10 * np.log10(power[~is_on].sum() / power[is_on].sum())


@pytest.mark.parametrize("keywords", KEYWORDS)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_chunks_equal_the_one_call(stereo, keywords, dtype):
    stream = phaseret.Stretcher(sr=SR, **keywords)
    for y in stereo.astype(dtype), stereo[0].astype(dtype):
        whole = phaseret.stretch(y, sr=SR, **keywords)
        chunks = [stream.push(chunk) for chunk in np.split(y, [0, 1, 50, 4096, 4096, 20000], axis=-1)]
        joined = np.concatenate([*chunks, stream.flush()], axis=-1)
        assert joined.dtype == whole.dtype == dtype and np.array_equal(joined, whole)


def test_each_keyword_makes_its_own_sound(speech):
    options = [
        {},
        {"high_quality": False},
        {"low_latency": True},
        {"keep_formants": True},
        {"formant_shift": 2},
    ]
    sounds = [phaseret.stretch(speech, SR, pitch=4, **keywords) for keywords in options]
    assert len({sound.tobytes() for sound in sounds}) == len(options)
    assert np.array_equal(phaseret.stretch(speech, SR, pitch=4, formant_shift=0), sounds[3])
    assert np.array_equal(phaseret.pitch_shift(speech, sr=SR, n_steps=4), sounds[0])


def test_a_duration_and_a_time_map_set_the_length(guitar):
    assert phaseret.stretch(guitar, SR, duration=2.2).shape == (48510,)
    assert phaseret.stretch(guitar, SR, time_map=[(0, 0), (0.5, 1), (1, 1.1)]).shape == (26460,)


def test_a_pitch_ratio_multiplies_the_frequency():
    y = phaseret.stretch(np.sin(2 * np.pi * 440 * np.arange(SR) / SR), SR, pitch_ratio=Fraction(432, 440))
    assert np.argmax(abs(np.fft.rfft(y))) == 432


def test_a_loop_joins_itself():
    x = np.sin(2 * np.pi * 220 * np.arange(SR) / SR)
    y = phaseret.stretch(np.stack([x, x / 2]), SR, tempo=0.93, loop=True)
    assert y.shape == (2, round(SR / 0.93))
    assert abs(np.diff(np.tile(y, 2), 2)).max() < 1.1 * abs(np.diff(x, 2)).max()


def test_a_map_in_milliseconds_gets_a_warning(guitar):
    with pytest.warns(phaseret.PhaseretWarning, match="pitch_map.*milliseconds"):
        phaseret.stretch(guitar, SR, pitch_map=[(0, 0), (500, 2), (1000, 0)])


def test_normalize_brings_each_item_to_its_own_peak(guitar):
    items = np.stack([guitar, guitar / 100, 0 * guitar])
    peaks = abs(phaseret.stretch(items, SR, tempo=2, normalize=True, gain=-5, batch=True)).max(1)
    assert peaks == pytest.approx([0.5012, 0.5012, 0], abs=1e-4)


def test_a_stream_trails_by_its_latency_and_follows_changes():
    y, stream = np.sin(np.arange(SR) / 10), phaseret.Stretcher(SR)
    first = stream.push(y)
    assert len(first) == SR - stream.latency and np.allclose(first, y[: len(first)], atol=1e-5)
    stream.tempo, stream.pitch = 0.5, 12
    rest = np.concatenate([stream.push(y), stream.flush()])
    assert (stream.tempo, stream.pitch, len(first) + len(rest)) == (0.5, 12, 3 * SR)
    assert np.argmax(abs(np.fft.rfft(rest[-SR:]))) == round(SR / 10 / np.pi)

    stream.push(y)
    stream.reset()
    assert len(stream.flush()) == 0
    assert np.array_equal(np.r_[stream.push(y), stream.flush()], phaseret.stretch(y, SR, tempo=0.5, pitch=12))


@pytest.mark.parametrize("sr", [16000, 22050, 44100, 48000])
def test_a_triad_holds_together_without_a_sample_rate(sr):
    notes = 130.81 * 2 ** (np.array([0, 4, 7]) / 12)
    y = 0.1 * np.sin(2 * np.pi * notes[:, None] * np.arange(3 * sr) / sr).sum(0)
    assert off_notes(phaseret.time_stretch(y, rate=0.8), sr, notes) < -35


def test_a_refused_chunk_or_value_leaves_the_stream_as_it_was(stereo):
    stream = phaseret.Stretcher(SR, tempo=2)
    first = stream.push(stereo[:, :9000])
    with pytest.raises(ValueError, match="flush"):
        stream.push(stereo[0])
    with pytest.raises(ValueError, match="0.1 to 10"):
        stream.tempo = 11
    joined = np.concatenate([first, stream.push(stereo[:, 9000:]), stream.flush()], axis=-1)
    assert np.array_equal(joined, phaseret.stretch(stereo, SR, tempo=2))


def test_a_stream_warns_of_faulty_samples():
    with pytest.warns(phaseret.PhaseretWarning, match="NaN"):
        phaseret.Stretcher(SR).push([0.5, np.nan])


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"tempo": 2, "duration": 1}, TypeError, "tempo and duration"),
        ({"pitch": 2, "pitch_map": [(0, 1)]}, TypeError, "pitch and pitch_map"),
        ({"pitch": 2, "pitch_ratio": 2}, TypeError, "pitch and pitch_ratio"),
        ({"pitch_ratio": 432}, ValueError, "0.25 to 4"),
        ({"loop": True, "time_map": [(1, 2)]}, TypeError, "loop and time_map"),
        ({"duration": 1, "sr": None}, TypeError, "add sr"),
        ({"time_map": [(1, 2)], "sr": None}, TypeError, "add sr"),
        ({"duration": 100}, ValueError, "0.150 to 15.000 s"),
        ({"time_map": [1, 2]}, ValueError, "give pairs"),
        ({"time_map": [(1, 2), (2, 1)]}, ValueError, r"time_map\[1\].*must rise"),
        ({"pitch_map": [(0, 30)]}, ValueError, r"pitch_map\[0\].*-24 to 24"),
        ({"formant_shift": 25}, ValueError, "formant_shift=25"),
        ({"gain": np.inf}, ValueError, "gain=inf"),
    ],
)
def test_mistakes_name_their_fix(guitar, keywords, error, words):
    with pytest.raises(error, match=words):
        phaseret.stretch(guitar, **{"sr": SR, **keywords})
