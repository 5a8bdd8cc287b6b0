"""`griffinlim` and `mel_to_audio`, beside the real ones."""

import inspect
from functools import partial

import librosa
import numpy as np
import pytest
import scipy.signal
from librosa.feature import melspectrogram
from librosa.feature.inverse import mel_to_audio
from measures import error_db, level_db

import phaseret
from phaseret import _windows

seeded_griffinlim = partial(librosa.griffinlim, random_state=0)

STFTS = [
    {},
    {"n_fft": 1024, "hop_length": 160, "win_length": 800},
    {"n_fft": 401, "hop_length": 100},
    {"n_fft": 512, "center": False},
    {"n_fft": 1024, "pad_mode": "reflect", "window": "hamming"},
    {"n_fft": 1024, "window": ("kaiser", 8.0)},
    {"n_fft": 1024, "window": 9},
    {"n_fft": 1024, "window": "bohman"},
    {"n_fft": 1024, "window": np.hanning},
    {"n_fft": 1024, "win_length": 600, "window": list(3 * np.blackman(600))},
]


@pytest.mark.parametrize(
    ("ours", "theirs"), [(phaseret.griffinlim, librosa.griffinlim), (phaseret.mel_to_audio, mel_to_audio)]
)
def test_every_argument_of_librosas_is_there_with_its_default(ours, theirs):
    own = inspect.signature(ours).parameters
    for name, parameter in inspect.signature(theirs).parameters.items():
        if name != "kwargs":
            assert (own[name].default, own[name].kind) == (parameter.default, parameter.kind)


@pytest.mark.parametrize("stft", STFTS, ids=range(len(STFTS)))
def test_griffinlim_has_librosas_shape_type_and_level_and_fits_better(guitar, stft):
    S = abs(librosa.stft(guitar, **stft))
    ours, theirs = phaseret.griffinlim(S, **stft), seeded_griffinlim(S, **stft)
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    assert abs(level_db(ours[1024:-1024]) - level_db(theirs[1024:-1024])) < 0.2
    # Without the length, the last frames would be compared with a sound that has been cut short.
    sounds = [invert(S, length=len(guitar), **stft) for invert in (phaseret.griffinlim, seeded_griffinlim)]
    errors = [error_db(S, abs(librosa.stft(sound, **stft))) for sound in sounds]
    assert errors[0] < errors[1] - 3


def test_at_the_defaults_it_is_ten_decibels_better_and_two_updates_are_as_good(guitar, speech):
    S = abs(librosa.stft(np.stack([guitar, speech])))
    inverts = [phaseret.griffinlim, partial(phaseret.griffinlim, n_iter=2), seeded_griffinlim]
    sounds = [invert(S, length=len(guitar)) for invert in inverts]
    usual, quick, theirs = (np.mean([*map(error_db, S, abs(librosa.stft(sound)))]) for sound in sounds)
    assert usual < theirs - 10 and quick < theirs


@pytest.mark.parametrize("given", [np.float16, np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("dtype", [None, np.float32, "float64"])
def test_the_type_follows_librosas(S, given, dtype):
    part = S[:, :9].astype(given)
    assert (
        phaseret.griffinlim(part, dtype=dtype).dtype == librosa.griffinlim(part, dtype=dtype, n_iter=1).dtype
    )


@pytest.mark.parametrize("length", [0, 100, 33075, 50000])
def test_length_cuts_or_pads(S, length):
    whole, sound = phaseret.griffinlim(S), phaseret.griffinlim(S, length=length)
    assert len(sound) == length and not sound[35000:].any()
    assert np.array_equal(sound[:30000], whole[: min(length, 30000)])


@pytest.mark.parametrize("leading", [(1,), (3,), (2, 1, 2), (70,)])
@pytest.mark.filterwarnings("ignore:the result fits")
def test_leading_axes_are_independent(S, leading):
    items = np.stack([S[:, start : start + 12] for start in range(np.prod(leading))]).reshape(
        *leading, -1, 12
    )
    M = librosa.filters.mel(sr=22050, n_fft=1024) @ items**2
    for invert, given in [(phaseret.griffinlim, items), (lambda M: phaseret.mel_to_audio(M, n_fft=1024), M)]:
        sound = invert(given)
        assert sound.shape == (*leading, 11 * 256)
        assert all(np.array_equal(sound[index], invert(given[index])) for index in np.ndindex(leading))


def test_a_cropped_spectrogram_keeps_its_level_to_the_ends(guitar, S):
    sound, true = phaseret.griffinlim(S[:, 40:81]), guitar[40 * 256 : 80 * 256]
    assert all(
        abs(level_db(sound[end]) - level_db(true[end])) < 1.5 for end in (slice(256), slice(-256, None))
    )


def test_the_arguments_of_griffin_lim_itself_change_nothing(S):
    other = phaseret.griffinlim(S, momentum=0, init=None, random_state=np.random.default_rng(1))
    assert np.array_equal(other, phaseret.griffinlim(S))


MELS = [
    {},
    {"sr": 16000, "n_fft": 512, "hop_length": 160, "win_length": 400, "fmin": 60, "fmax": 7000},
    {"n_fft": 1024, "hop_length": 256, "power": 1.0, "fmax": 8000, "pad_mode": "reflect"},
    {"n_fft": 1024, "hop_length": 256, "htk": True, "norm": None},
    {"n_fft": 1024, "hop_length": 256, "norm": 2},
    {"n_fft": 1024, "hop_length": 256, "norm": np.inf, "center": False},
    {"sr": 2756.25, "n_fft": 1024, "hop_length": 256, "dtype": np.float64},
]


@pytest.mark.parametrize("options", MELS, ids=range(len(MELS)))
def test_mel_to_audio_has_librosas_shape_and_type_the_true_level_and_fits_better(speech, options):
    def bands(sound):
        return melspectrogram(y=sound, n_mels=80, **{"sr": 22050, **options}) ** (1 / options.get("power", 2))

    # On louder sound, librosa's solver takes a minute.
    speech = speech / 30
    M = bands(speech) ** options.get("power", 2)
    ours, theirs = phaseret.mel_to_audio(M, **options), mel_to_audio(0 * M, n_iter=0, **options)
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    assert abs(level_db(ours) - level_db(speech)) < 1
    ours = phaseret.mel_to_audio(M, length=len(speech), **options)
    theirs = mel_to_audio(M, length=len(speech), **options)
    assert error_db(bands(speech), bands(ours)) < min(error_db(bands(speech), bands(theirs)) - 3, -25)


@pytest.mark.parametrize("power", [0.7, 1.5, 3])
def test_any_power_keeps_the_level(speech, power):
    M = melspectrogram(y=speech, n_fft=1024, hop_length=256, power=power)
    assert abs(level_db(phaseret.mel_to_audio(M, n_fft=1024, power=power)) - level_db(speech)) < 1.5


WINDOWS = ["bartlett", "blackmanharris", "cosine", "nuttall", "tukey", ("tukey", 0), ("tukey", 1), 6.5]
WINDOWS += [("gaussian", 20), ("general_hamming", 0.6), ("general_cosine", [0.4, 0.5, 0.1])]


@pytest.mark.parametrize("window", WINDOWS, ids=str)
@pytest.mark.parametrize("length", [100, 101])
def test_the_built_in_formulas_are_scipys(window, length):
    assert np.allclose(_windows.resolve(window, length), scipy.signal.get_window(window, length))
