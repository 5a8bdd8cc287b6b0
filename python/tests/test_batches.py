"""Lists of any lengths, values for each item, threads and progress."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from librosa.feature import melspectrogram, mfcc

import phaseret


@pytest.fixture(scope="module")
def sounds(speech, guitar):
    return [speech[:9000], guitar[:14000], guitar[15000:21000]]


def assert_each_equal(found, wanted):
    assert type(found) is list and len(found) == len(wanted)
    for own, alone in zip(found, wanted):
        assert own.dtype == alone.dtype and np.array_equal(own, alone)


CALLS = {
    "invert": (
        lambda y: phaseret.analyze(y, convention="bigvgan"),
        lambda M, **more: phaseret.invert(M, convention="bigvgan", **more),
    ),
    "analyze": (np.asarray, lambda y, **more: phaseret.analyze(y, convention="audioldm", **more)),
    "stretch": (np.asarray, lambda y, **more: phaseret.stretch(y, 22050, tempo=0.9, normalize=True, **more)),
    "time_stretch": (np.asarray, lambda y, **more: phaseret.time_stretch(y, rate=1.2, **more)),
    "pitch_shift": (np.asarray, lambda y, **more: phaseret.pitch_shift(y, sr=22050, n_steps=2, **more)),
    "griffinlim": (phaseret.analyze, lambda S, batch=False, **more: phaseret.griffinlim(S, **more)),
    "mel_to_audio": (
        lambda y: melspectrogram(y=y),
        lambda M, batch=False, **more: phaseret.mel_to_audio(M, **more),
    ),
    "mfcc_to_audio": (lambda y: mfcc(y=y), lambda M, batch=False, **more: phaseret.mfcc_to_audio(M, **more)),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_list_of_any_lengths_gives_what_each_item_gives_alone_and_tells_its_progress(name, sounds):
    prepare, call = CALLS[name]
    items, shares = [prepare(sound) for sound in sounds], []
    found = call(items, batch=True, workers=2, progress=shares.append)
    assert_each_equal(found, [call(item) for item in items])
    assert shares == sorted(shares) and 0 <= shares[0] < 1 and shares.count(1) == 1


def test_a_list_of_one_shape_is_an_array_as_it_always_was(sounds):
    alike = [sound[:6000] for sound in sounds]
    assert phaseret.stretch(alike, pitch=1, batch=True).shape == (3, 6000)


@pytest.mark.parametrize("form", [list, np.array])
def test_each_item_may_have_its_own_tempo_and_pitch(sounds, stereo, form):
    tempos, pitches = [0.9, 1.1, 1.0], [-2.0, 0.5, 3.0]
    for batch in (sounds, np.stack([stereo[:, start : start + 6000] for start in (0, 6000, 12000)])):
        found = phaseret.stretch(batch, 22050, batch=True, tempo=form(tempos), pitch=form(pitches))
        wanted = [phaseret.stretch(y, 22050, tempo=t, pitch=p) for y, t, p in zip(batch, tempos, pitches)]
        assert_each_equal(found, wanted)
        found = phaseret.time_stretch(batch, rate=form(tempos), batch=True)
        assert_each_equal(found, [phaseret.time_stretch(y, rate=t) for y, t in zip(batch, tempos)])
    # The lengths stay, and so does the array.
    shifted = phaseret.pitch_shift(batch, sr=22050, n_steps=form(pitches), batch=True)
    assert shifted.shape == batch.shape
    assert np.array_equal(shifted[2], phaseret.pitch_shift(batch[2], sr=22050, n_steps=3))


def test_each_item_may_have_its_own_length_and_phase(sounds):
    spectrograms = phaseret.analyze(sounds, batch=True)
    lengths = [len(sound) for sound in sounds]
    found = phaseret.invert(spectrograms, batch=True, length=lengths, initial_phase=sounds)
    for own, sound in zip(found, sounds, strict=True):
        assert np.allclose(own, sound, atol=1e-3)


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({}, ValueError, "different shapes.*add batch=True"),
        ({"batch": True, "tempo": [1, 2]}, ValueError, "tempo has 2 items, and the batch 3"),
        ({"batch": True, "tempo": [1, 20, 1]}, ValueError, r"item \[1\]: tempo=20"),
        ({"batch": True, "workers": 0}, ValueError, "workers=0"),
        ({"batch": True, "progress": "bar"}, TypeError, "progress='bar'"),
    ],
)
def test_a_mistake_in_a_batch_names_its_fix(sounds, keywords, kind, message):
    with pytest.raises(kind, match=message):
        phaseret.stretch(sounds, **keywords)


def test_several_values_need_a_batch(stereo):
    with pytest.raises(TypeError, match="pitch has several values.*batch=True"):
        phaseret.stretch(stereo, pitch=[1, 2])


def threads_used(monkeypatch, **keywords):
    seen, run = set(), phaseret._inversion.Inversion.work
    # Each thread waits for the others, so that a quick one cannot take all the items.
    meeting = threading.Barrier(keywords.pop("expected"), timeout=60)

    def watched(self, index, workers, report):
        seen.add((threading.get_ident(), workers.threads))
        meeting.wait()
        run(self, index, workers, report)

    with monkeypatch.context() as patch:
        patch.setattr(phaseret._inversion.Inversion, "work", watched)
        phaseret.griffinlim(np.ones((6, 65, 9)), n_iter=1, **keywords)
    assert {threads for _, threads in seen} == {1}
    return len(seen)


@pytest.mark.parametrize(("variable", "workers", "expected"), [("1", None, 1), ("3,1", None, 3), ("1", 2, 2)])
def test_workers_obeys_omp_num_threads_unless_it_is_given(monkeypatch, variable, workers, expected):
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    assert threads_used(monkeypatch, workers=workers, expected=expected) == expected


@pytest.fixture(scope="module")
def long_spectrogram(speech):
    return phaseret.analyze(np.resize(speech, 128 * 700), fft_size=128)


def test_a_long_sound_is_split_alike_for_two_workers_or_more(long_spectrogram, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    for invert, splits_by_default in [(phaseret.invert, False), (phaseret.griffinlim, True)]:
        default, one, two, three = (invert(long_spectrogram, workers=it) for it in (None, 1, 2, 3))
        assert np.array_equal(two, three) and not np.array_equal(one, two)
        assert np.array_equal(default, two if splits_by_default else one)


def test_a_split_sound_stops_when_asked_and_leaves_no_thread(long_spectrogram):
    before = set(os.listdir("/proc/self/task"))

    def has_new_threads():
        return not before.issuperset(os.listdir("/proc/self/task"))

    def stop_once_split(share):
        if has_new_threads():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        phaseret.invert(long_spectrogram, iterations=4096, workers=2, progress=stop_once_split)
    # The system lists a thread for a moment after it has ended.
    time.sleep(0.2)
    assert not has_new_threads()


def test_progress_is_redrawn_on_a_terminal_and_in_lines_in_a_log():
    script = "import numpy as np, phaseret; phaseret.stretch(np.zeros(9999), tempo=0.9, progress=True)"
    log = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert log.stdout == b"" and b"\r" not in log.stderr and b"100%" in log.stderr

    reader, terminal = os.openpty()
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True)
    shown = os.read(reader, 1 << 16)
    os.close(reader), os.close(terminal)
    assert shown.startswith(b"\rphaseret   0%") and b"\rphaseret 100%" in shown and shown.count(b"\n") == 1


def test_one_long_sound_reports_on_its_way_and_the_function_can_stop_it(guitar, monkeypatch):
    monkeypatch.setattr(phaseret._progress, "_INTERVAL", -1)
    spectrogram, shares = phaseret.analyze(np.tile(guitar, 20)), []
    phaseret.invert(spectrogram, iterations=1, progress=shares.append)
    assert np.diff(shares).max() < 0.5

    def stop(share):
        raise KeyError(share)

    with pytest.raises(KeyError):
        phaseret.invert(spectrogram, progress=stop)
