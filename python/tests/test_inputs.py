"""Any array-like, and every kind of mistake."""

import warnings

import numpy as np
import pytest

import phaseret


class Tensor:
    """Like torch's when it has a gradient: only its detached self converts."""

    def __init__(self, values, is_detached=False):
        self.values, self.is_detached, self.dtype = values, is_detached, values.dtype

    def detach(self):
        return Tensor(self.values, True)

    def __array__(self, dtype=None, copy=None):
        assert self.is_detached
        return self.values


def unaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), values.dtype, offset=1).reshape(values.shape)


FORMS = {
    "C order": np.ascontiguousarray,
    "Fortran order": np.asfortranarray,
    "strided": lambda S: np.repeat(np.repeat(S, 2, -1), 3, -2)[..., ::3, ::2],
    "reversed": lambda S: S[..., ::-1, ::-1].copy()[..., ::-1, ::-1],
    "float64": lambda S: S.astype(float),
    "big-endian": lambda S: S.astype(">f4"),
    "unaligned": unaligned,
    "complex": lambda S: S * np.complex64(-1j),
    "list": np.ndarray.tolist,
    "memoryview": memoryview,
    "tensor": Tensor,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", ["bins-frames", "frames-bins"])
def test_every_form_gives_the_same_sound_and_is_left_as_it_was(stereo, form, layout):
    S = phaseret.analyze(stereo[:, :6000], fft_size=512, layout=layout)
    given = FORMS[form](S.copy())
    assert np.array_equal(phaseret.invert(given, layout=layout), phaseret.invert(S, layout=layout))
    assert np.array_equal(abs(np.asarray(given.values if form == "tensor" else given)), S)


def test_half_precision_and_integers_are_read(S):
    half = S.astype(np.float16)
    assert np.array_equal(phaseret.invert(half), phaseret.invert(half.astype(np.float32)))
    shades = np.clip((20 * np.log10(S) + 60) * 2.55, 0, 255).astype(np.uint8)
    squeezed = phaseret.invert(shades.astype(float), db_range=(-60, 40), value_range=(0, 255))
    assert np.array_equal(phaseret.invert(shades, db_range=(-60, 40)), squeezed)


MISTAKES = [
    (lambda S: phaseret.invert(S.T), ValueError, "layout='frames-bins'"),
    (lambda S: phaseret.invert(20 * np.log10(S)), ValueError, "scale='db'"),
    (lambda S: phaseret.invert(np.log(np.maximum(S[:80] / 40, 1e-5))), ValueError, "convention='tacotron2'"),
    (lambda S: phaseret.invert(S[:128] + 2), ValueError, "mel=True"),
    (lambda S: phaseret.invert(S, hop=2000), ValueError, "hop=2000 must be less than window_length=1024"),
    (lambda S: phaseret.invert(S, value_range=(0, 1)), ValueError, "value_range needs db_range"),
    (
        lambda S: phaseret.invert(S, method="best"),
        ValueError,
        "method='best' is not allowed: use one of lookback",
    ),
    (lambda S: phaseret.invert(S, convention="mine"), ValueError, "one of librosa"),
    (lambda S: phaseret.invert(S, length=-1), ValueError, "length=-1"),
    (lambda S: phaseret.invert(S, length=10**12), ValueError, "far more"),
    (lambda S: phaseret.invert(S, hop=25.6), TypeError, "hop=25.6 .* whole number"),
    (lambda S: phaseret.invert(S, hop_length=256), TypeError, "'hop_length': use hop"),
    (lambda S: phaseret.invert(S, f_max=8000), TypeError, "'f_max': use fmax"),
    (lambda S: phaseret.invert(S[:80], convention="kaldi", fmax=-400), ValueError, "high_freq.* give 7600"),
    (lambda S: phaseret.invert(S, batch=True), ValueError, "no axis for a batch"),
    (lambda S: phaseret.invert(S, known_phase=S[:, :5]), ValueError, r"known_phase has the shape \(513, 5\)"),
    (lambda S: phaseret.invert(S[0]), ValueError, "like a waveform"),
    (lambda S: phaseret.invert("s.npy"), TypeError, "S must be an array of numbers"),
    (lambda S: phaseret.invert([[1, 2], [3]]), ValueError, "no regular array"),
    (lambda S: phaseret.invert(S.astype(float) * 1e300), ValueError, "inf at bin"),
    (lambda S: phaseret.analyze(np.zeros((5000, 2))), ValueError, "put the samples last"),
    (lambda S: phaseret.analyze(np.zeros(5000, np.int16)), TypeError, "scale it to floats"),
    (lambda S: phaseret.Synthesizer(hop=0), ValueError, "hop=0"),
    (lambda S: phaseret.Synthesizer(fft_size=1024).push(S[:, :9].T), ValueError, "swapped"),
    (lambda S: phaseret.griffinlim(S, hop_length=1024), ValueError, "hop_length=1024 .* win_length=1024"),
    (lambda S: phaseret.griffinlim(S, n_fft=2048), ValueError, "513 bins"),
    (lambda S: phaseret.griffinlim(S, window=np.ones(5)), ValueError, "win_length is 1024"),
    (lambda S: phaseret.griffinlim(S, window="kaiser"), ValueError, "parameters"),
    (lambda S: phaseret.griffinlim(S, init="ones"), ValueError, "init='ones'"),
    (lambda S: phaseret.griffinlim(S, dtype=int), TypeError, "floating-point"),
    (lambda S: phaseret.griffinlim(np.stack([S, S * np.nan])), ValueError, r"item \[1\]: it has NaN"),
    (lambda S: phaseret.griffinlim(np.log(S)), ValueError, r"scale='log' \(of phaseret.invert\)"),
    (lambda S: phaseret.mel_to_audio(S[:80], fmin=9000, fmax=8000), ValueError, "lower fmin"),
    (lambda S: phaseret.mel_to_audio(S[:80], norm="area"), ValueError, "norm='area'"),
    (lambda S: phaseret.mel_to_audio(-S[:80], power=3), ValueError, "negative"),
]


@pytest.mark.parametrize(("call", "kind", "message"), MISTAKES, ids=[case[2] for case in MISTAKES])
def test_a_mistake_names_its_fix_in_pythons_spelling(S, call, kind, message):
    with pytest.raises(kind, match=message) as caught:
        call(S)
    assert caught.type is kind and "<" not in str(caught.value) and "--" not in str(caught.value)


def test_a_notice_is_one_warning_at_the_callers_line(S, guitar):
    calls = [
        (lambda: phaseret.invert(np.stack([S[:512]] * 3), batch=True), "fft_size=1024"),
        (lambda: phaseret.griffinlim(S**2), "hop_length.* may be wrong"),
        (lambda: phaseret.analyze(np.where(guitar > 0.1, np.nan, guitar)), "NaN"),
    ]
    for call, message in calls:
        with pytest.warns(phaseret.PhaseretWarning, match=message) as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]


def test_no_input_does_more_than_raise():
    rng, answered = np.random.default_rng(0), 0
    values = [
        None,
        0,
        1,
        -1,
        16,
        33,
        64,
        2**31,
        2**70,
        0.5,
        np.nan,
        np.inf,
        "hann",
        "db",
        "",
        True,
        (0, 1),
        [],
        b"x",
    ]
    values += [np.ones(32), np.ones((4, 17))]
    functions = {
        phaseret.invert: [
            *phaseret._keywords.Keywords.__annotations__,
            "length",
            "known_phase",
            "initial_phase",
        ],
        phaseret.analyze: [*phaseret._keywords.Keywords.__annotations__, "input_rate", "batch"],
        phaseret.griffinlim: ["hop_length", "win_length", "n_fft", "window", "center", "length", "dtype"],
        phaseret.mel_to_audio: ["sr", "n_fft", "hop_length", "power", "fmin", "fmax", "norm", "window"],
    }
    for _ in range(1000):
        for function, names in functions.items():
            shape = rng.choice([0, 1, 2, 3, 17, 17, 33], rng.integers(4))
            array = np.asarray(rng.random(shape) * rng.choice([1, 1, 1e30, -1, 0]))
            keywords = {
                str(name): values[rng.integers(len(values))] for name in rng.choice(names, rng.integers(3))
            }
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    assert np.isfinite(function(array, **keywords)).all()
                answered += 1
            except (ValueError, TypeError):
                pass
    assert answered > 100
