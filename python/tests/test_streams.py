"""The objects that take a sound in pieces: their attributes, threads, seeks and pulls."""

import pickle
import threading

import numpy as np
import pytest

import phaseret


def test_keep_formants_can_be_set(speech):
    stream = phaseret.Stretcher(22050, pitch=5)
    for keeps in (True, False):
        stream.keep_formants = keeps
        found = np.concatenate([stream.push(speech), stream.flush()])
        assert stream.keep_formants is keeps
        assert np.array_equal(found, phaseret.stretch(speech, 22050, pitch=5, keep_formants=keeps))


@pytest.mark.parametrize(
    ("stream", "name", "message"),
    [
        (phaseret.Stretcher(), "temp", "temp cannot be set.*pitch, tempo can"),
        (phaseret.Stretcher(), "low_latency", "make a new one"),
        (phaseret.Stretcher(), "position", "position cannot be set"),
        (phaseret.Synthesizer(), "look_ahead", "make a new one"),
        (phaseret.Processor(22050), "freez", "blur, freeze"),
    ],
)
def test_an_attribute_that_would_do_nothing_is_refused(stream, name, message):
    with pytest.raises(AttributeError, match=message):
        setattr(stream, name, 2)


class Deck(phaseret.Stretcher):
    pass


def test_a_subclass_keeps_its_own_attributes():
    deck = Deck(tempo=2)
    deck.title = "A"
    copy = pickle.loads(pickle.dumps(deck))
    assert (copy.title, copy.tempo) == ("A", 2)


@pytest.mark.parametrize("shape", [(64, 2), (32, 1), (9, 2)])
def test_a_short_block_with_its_channels_last_is_refused(shape):
    block = np.zeros(shape)
    for call in (phaseret.Stretcher().push, phaseret.stretch, lambda y: phaseret.process(y, 22050)):
        with pytest.raises(ValueError, match=r"samples last, as in y\.T"):
            call(block)
    assert phaseret.Stretcher(channels=shape[0]).push(block).shape[0] == shape[0]


def test_a_block_that_could_be_either_way_round_gets_a_warning():
    for shape in [(64, 6), (8, 2)]:
        with pytest.warns(phaseret.PhaseretWarning, match=f"taken as {shape[0]} channels"):
            phaseret.Stretcher().push(np.zeros(shape))
    assert phaseret.Stretcher().push(np.zeros((2, 1))).shape == (2, 0)


def pulled(stream, sound, lengths):
    return np.concatenate([stream.pull(sound, length) for length in lengths], -1)


def test_pulls_have_their_length_and_join_to_the_whole_sound(stereo):
    stream = phaseret.Stretcher(22050, tempo=0.8, pitch=2, gain=-3)
    found = pulled(stream, stereo, [256, 1, 0, 1000, 64] * 10)
    wanted = phaseret.stretch(stereo, 22050, tempo=0.8, pitch=2, gain=-3)[:, :13210]
    assert found.shape == (2, 13210) and np.allclose(found, wanted, atol=1e-6)
    assert stream.position == pytest.approx(0.8 * 13210, abs=1)
    assert not stream.pull(stereo, 60000)[:, -1000:].any()


def test_a_seek_is_heard_at_once_and_the_position_follows_it_and_the_tempo():
    time = np.arange(66150) / 22050
    tones = np.sin(2 * np.pi * np.where(time < 1.5, 440, 880) * time)
    stream = phaseret.Stretcher(22050, tempo=0.5)
    stream.pull(tones, 4410)
    stream.seek(44100)
    assert stream.position == 44100
    after = stream.pull(tones, 2205)
    assert np.argmax(abs(np.fft.rfft(after))) == 88 and abs(after).max() < 1.2
    assert stream.position == pytest.approx(44100 + 2205 / 2, abs=1)

    stream.tempo = 2
    stream.pull(tones, 2205)
    before = stream.position
    stream.pull(tones, 500)
    assert stream.position - before == pytest.approx(1000, abs=5)
    stream.reset()
    assert stream.position == 0


def test_chunks_go_on_from_a_seek(guitar):
    stream = phaseret.Stretcher(22050)
    stream.push(guitar[:9000])
    stream.seek(20000)
    output = stream.push(guitar[20000:30000])
    assert stream.position == pytest.approx(20000 + len(output), abs=1)
    assert np.corrcoef(abs(np.fft.rfft(output)), abs(np.fft.rfft(guitar[20000:][: len(output)])))[0, 1] > 0.9


@pytest.mark.parametrize("kind", ["Stretcher", "Synthesizer", "Processor"])
def test_a_second_thread_is_told_why_it_cannot_share_a_sound_but_may_steer(kind, guitar, S, monkeypatch):
    stream = phaseret.Synthesizer() if kind == "Synthesizer" else getattr(phaseret, kind)(22050)
    method, values = getattr(stream, "push", None) or stream.process, S if kind == "Synthesizer" else guitar
    has_started, may_end, to_bytes = threading.Event(), threading.Event(), phaseret._arrays.to_bytes

    def held(block):
        has_started.set()
        may_end.wait(60)
        return to_bytes(block)

    monkeypatch.setattr(phaseret._arrays, "to_bytes", held)
    first = threading.Thread(target=method, args=[values])
    first.start()
    try:
        assert has_started.wait(60)
        with pytest.raises(RuntimeError, match=f"another thread.*a {kind} of its own"):
            method(values)
        assert stream.latency > 0
        if kind == "Stretcher":
            stream.tempo = 2
            stream.seek(100)
            assert (stream.tempo, stream.position) == (2, 100)
    finally:
        may_end.set()
        first.join()
