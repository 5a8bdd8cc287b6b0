"""`mel_to_stft` and `mfcc_to_audio` beside the real ones, today's front ends, and implausible sound."""

import librosa
import numpy as np
import pytest
import scipy.fft
from librosa.feature import inverse, melspectrogram, mfcc
from measures import error_db, level_db

import phaseret
from phaseret._bands import inverse_cepstrum


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    "power, options",
    [(2, {}), (1, {"htk": True, "fmax": 8000, "norm": None}), (1.5, {"norm": 2, "sr": 22050.5})],
)
def test_mel_to_stft_gives_magnitudes_with_those_bands(stereo, dtype, power, options):
    options = {"sr": 22050, "n_fft": 1024, **options}
    magnitudes, bank = abs(librosa.stft(stereo, n_fft=1024)), librosa.filters.mel(n_mels=80, **options)
    M = (bank @ magnitudes**power).astype(dtype)
    ours, theirs = (f(M, power=power, **options) for f in (phaseret.mel_to_stft, inverse.mel_to_stft))
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype) and ours.min() >= 0
    assert error_db(M, bank @ ours**power) < -25
    assert error_db(magnitudes, ours) < error_db(magnitudes, theirs) + 0.5


def test_mel_to_stft_refuses_decibels_and_keeps_silence():
    with pytest.raises(ValueError, match="db_to_power"):
        phaseret.mel_to_stft(np.full((80, 4), -20.0))
    assert not phaseret.mel_to_stft(np.zeros((80, 4))).any()


@pytest.mark.parametrize("dct_type", [1, 2, 3, 4])
@pytest.mark.parametrize("norm", ["ortho", None, "forward"])
def test_every_cosine_transform_is_scipys(dct_type, norm):
    wanted = scipy.fft.idct(np.eye(13), type=dct_type, norm=norm, n=40, axis=0)
    assert np.allclose(inverse_cepstrum(13, 40, dct_type, norm, 0), wanted)


@pytest.mark.parametrize("options", [{}, {"n_mels": 64, "lifter": 22, "n_fft": 1024, "hop_length": 256}])
def test_mfcc_to_audio_is_as_near_to_the_coefficients_as_librosas(speech, options):
    coefficients = mfcc(y=speech, **options)
    ours, theirs = (f(coefficients, **options) for f in (phaseret.mfcc_to_audio, inverse.mfcc_to_audio))
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    errors = [error_db(coefficients, mfcc(y=sound, **options)) for sound in (ours, theirs)]
    assert errors[0] < errors[1] and abs(level_db(ours) - level_db(theirs)) < 2
    louder = phaseret.mfcc_to_audio(np.pad(coefficients, [(0, 0), (0, 20)]), ref=4, **options)
    assert (
        level_db(louder[: len(ours)]) - level_db(ours) == pytest.approx(6, abs=0.5)
        and not louder[-2000:].any()
    )


def test_both_generations_of_librosas_arguments_are_taken(S, speech):
    assert np.array_equal(
        phaseret.griffinlim(S, n_iter=1, rng=3), phaseret.griffinlim(S, n_iter=1, random_state=3)
    )
    ends = {"fmin": "Bb1+30", "fmax": "f♯8"}
    hertz = {name: librosa.note_to_hz(note, round_midi=False) for name, note in ends.items()}
    M = melspectrogram(y=speech, **hertz)
    assert np.allclose(phaseret.mel_to_stft(M, **ends), phaseret.mel_to_stft(M, **hertz), atol=1e-4)
    sound = phaseret.mel_to_audio(M, rng=np.random.default_rng(0), length=len(speech), **ends)
    assert error_db(M, melspectrogram(y=sound, **hertz)) < -20
    with pytest.raises(ValueError, match="fmin='H2'"):
        phaseret.mfcc_to_audio(mfcc(y=speech), fmin="H2", rng=0)


def test_mfccs_statistics_and_a_duration_are_keywords(speech):
    assert np.allclose(phaseret.analyze(speech, mfcc=13), mfcc(y=speech, n_mfcc=13), atol=0.01)
    plain = phaseret.analyze(speech, convention="nemo")
    statistics = {"mean": plain.mean(1), "std": plain.std(1, keepdims=True)}
    stored = phaseret.analyze(speech, convention="nemo", **statistics)
    assert abs(level_db(speech) - level_db(phaseret.invert(stored, convention="nemo", **statistics))) < 0.5
    with pytest.warns(phaseret.PhaseretWarning) as caught:
        phaseret.invert(stored, convention="nemo")
    assert "give those as mean and std" in str(caught[0].message)
    picture = librosa.amplitude_to_db(abs(librosa.stft(speech))).repeat(3, 1)
    assert len(phaseret.invert(picture, scale="db", rate=22050, duration=1.5)) == 33075


@pytest.mark.parametrize("keywords", [{"convention": "kaldi"}, {"convention": "ast"}, {"mfcc": True}])
def test_a_synthesizer_takes_them_too(speech, keywords):
    array = phaseret.analyze(speech, **keywords)
    synthesizer, axis = phaseret.Synthesizer(**keywords), int("mfcc" in keywords)
    pieces = [synthesizer.push(part) for part in np.array_split(array, 5, axis)]
    assert np.array_equal(np.concatenate([*pieces, synthesizer.flush()]), phaseret.invert(array, **keywords))


def test_sound_far_over_full_scale_is_a_warning_in_every_call(speech, S):
    coefficients, synthesizer = mfcc(y=speech), phaseret.Synthesizer(mel=True, scale="db")
    for call, cause in [
        (lambda: phaseret.invert(coefficients, mel=True, scale="db"), "mfcc=True"),
        (lambda: [synthesizer.push(part) for part in np.array_split(coefficients, 4, 1)], "mfcc=True"),
        (lambda: phaseret.griffinlim(32768 * S, n_iter=1), "16-bit"),
    ]:
        with pytest.warns(phaseret.PhaseretWarning) as caught:
            call()
        assert sum("over full scale" in str(it.message) and cause in str(it.message) for it in caught) == 1


def test_sound_far_too_quiet_is_a_warning_in_every_call(speech, S):
    riffusion = {"convention": "riffusion"}
    amplitudes = phaseret.analyze(speech[:20000], convention="riffusion") / 32768
    synthesizer = phaseret.Synthesizer(**riffusion)
    for call, cause in [
        (lambda: phaseret.invert(amplitudes, **riffusion), "gain=90.3"),
        (lambda: (synthesizer.push(amplitudes), synthesizer.flush()), "gain=90.3"),
        (lambda: phaseret.griffinlim(S / 1024, n_iter=1), "divided by a constant"),
    ]:
        with pytest.warns(phaseret.PhaseretWarning, match=f"peaks at -.*{cause}") as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]
    assert abs(phaseret.invert(amplitudes, **riffusion, gain=90.3)).max() > 0.1


def test_rounding_under_zero_is_zero(speech):
    powers = melspectrogram(y=speech)
    powers[5, 5] = 0
    rounded = powers.copy()
    rounded[5, 5] = -1e-7
    for call in (phaseret.mel_to_audio, phaseret.mel_to_stft, lambda M: phaseret.invert(M, mel=True)):
        assert np.array_equal(call(rounded), call(powers))


@pytest.mark.parametrize(("count", "frames"), [(20, 60), (13, 13), (24, 50)])
def test_transposed_mfccs_are_refused_as_that(speech, count, frames):
    with pytest.raises(ValueError, match=r"swapped.*mfcc\.T"):
        phaseret.mfcc_to_audio(mfcc(y=speech, n_mfcc=count)[:, :frames].T)
