"""`process` and `Processor`."""

import librosa
import numpy as np
import pytest
from measures import error_db, level_db

import phaseret

SR = 22050


def tone(hertz, seconds=1.0):
    return 0.5 * np.sin(2 * np.pi * hertz * np.arange(int(seconds * SR)) / SR)


def pitch(y):
    return np.abs(np.fft.rfft(y * np.hanning(len(y)), 10 * SR)).argmax() / 10


def test_a_freeze_holds_its_moment_and_a_sustain_adds_its_tail():
    y = np.concatenate([tone(440), tone(660)])
    frozen = phaseret.process(y, SR, freeze=0.5)
    assert frozen.shape == y.shape and frozen.dtype == y.dtype
    assert pitch(frozen[-SR:]) == pytest.approx(440, abs=0.2)
    assert len(phaseret.process(y, SR, freeze=(0.5, 3))) > 3 * SR
    sustained = phaseret.process(y, SR, sustain=1)
    assert len(sustained) == 3 * SR
    early, late = (level_db(sustained[int(at * SR) :][:500]) for at in (2.25, 2.75))
    assert early == pytest.approx(level_db(y) - 15, abs=4)
    assert late == pytest.approx(early - 30, abs=1)


def test_a_morph_and_a_mix_give_one_channel():
    both = np.stack([tone(440), tone(660)])
    assert pitch(phaseret.process(both, SR, morph=0.5)) == pytest.approx(550, abs=0.5)
    assert pitch(phaseret.process(both, SR, mix=True, gains=[0, 1], window_length=4096)) == pytest.approx(
        660, abs=0.2
    )


def test_without_effects_it_rebuilds_the_sound(stereo):
    assert error_db(abs(librosa.stft(stereo)), abs(librosa.stft(phaseret.process(stereo, SR)))) < -30


def test_blocks_of_any_size_join_to_the_whole(stereo):
    processor = phaseret.Processor(SR, 2, blur=0.05)
    blocks = np.split(stereo, [1, 1, 33, 5000], axis=1)
    outputs = [processor.process(block) for block in blocks]
    assert [output.shape for output in outputs] == [block.shape for block in blocks]
    joined = np.concatenate([*outputs, processor.flush()], axis=1)[:, processor.latency :]
    assert np.array_equal(joined, phaseret.process(stereo, SR, blur=0.05))


def test_attributes_act_in_mid_stream_and_are_checked():
    processor = phaseret.Processor(SR)
    processor.process(tone(440))
    processor.freeze = True
    assert pitch(processor.process(tone(660))[SR // 4 :]) == pytest.approx(440, abs=2)
    with pytest.raises(ValueError, match="0 to 600 seconds"):
        processor.sustain = -1
    with pytest.raises(AttributeError):
        processor.frozen = False
    assert processor.freeze and processor.sustain == 0
    processor.reset()
    assert not processor.process(np.zeros(5000)).any()


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"blur": 61}, ValueError, "0 to 60 seconds"),
        ({"morph": 0.5}, ValueError, "two channels"),
        ({"freeze": (2, 1)}, ValueError, "end after it starts"),
        ({"freeze": True}, TypeError, "time in seconds"),
        ({"play_through": True}, TypeError, "add freeze"),
        ({"gains": [1]}, TypeError, "add mix=True"),
        ({"hop": 4096}, ValueError, "less than window_length=2048"),
        ({"tempo": 2}, TypeError, "tempo"),
    ],
)
def test_mistakes_name_their_fix(keywords, error, words):
    with pytest.raises(error, match=words):
        phaseret.process(tone(440), SR, **keywords)


def test_what_may_be_a_mistake_is_a_warning():
    with pytest.warns(phaseret.PhaseretWarning, match="nothing is frozen"):
        phaseret.process(tone(440), SR, freeze=500)
    with pytest.warns(phaseret.PhaseretWarning, match="NaN"):
        assert np.isfinite(phaseret.process(np.full(3000, np.nan), SR, sustain=0.1)).all()


def test_a_flat_spectrogram_keeps_its_level():
    flat = np.ones((513, 170))
    assert level_db(abs(librosa.stft(phaseret.griffinlim(flat), n_fft=1024))) == pytest.approx(0, abs=1)
