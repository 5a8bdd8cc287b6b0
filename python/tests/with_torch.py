"""phaseret.torch beside the real torchaudio. scripts/test-python runs it in an environment of its own."""

import copy
import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from torchaudio import transforms

import phaseret.torch
from phaseret._workers import thread_count

pytestmark = pytest.mark.filterwarnings("error::phaseret.PhaseretWarning")

RATE = 16000


@pytest.fixture(scope="module")
def x():
    """A second of a guitar, and of drums."""
    rows = []
    for name in ("guit_em9", "loop_amen"):
        command = f"sox /usr/share/sonic-pi/samples/{name}.flac -t f32 - remix 1 gain -6 rate {RATE} trim 0 1"
        rows.append(np.frombuffer(subprocess.check_output(command.split()), np.float32))
    return torch.from_numpy(np.stack(rows))


def error(wanted, found):
    return float(20 * torch.log10((wanted - found).norm() / wanted.norm()))


def test_importing_phaseret_needs_no_torch():
    script = "import sys; sys.modules['torch'] = None; import phaseret; print('yes'); import phaseret.torch"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "yes\n" and "pip install torch" in result.stderr


@pytest.mark.parametrize("name", ["GriffinLim", "PitchShift"])
def test_the_arguments_are_torchaudios(name):
    def arguments(module, method):
        found = inspect.signature(getattr(getattr(module, name), method)).parameters.values()
        return [(it.name, it.default) for it in found if it.kind != it.KEYWORD_ONLY]

    for method in ("__init__", "forward"):
        assert arguments(phaseret.torch, method) == arguments(transforms, method)


@pytest.mark.parametrize(
    "stft",
    [
        {},
        {"n_fft": 1024, "hop_length": 256, "power": 1.0},
        {"n_fft": 512, "win_length": 400, "hop_length": 100, "power": 1.5},
        {"n_fft": 511, "hop_length": 128, "window_fn": torch.hamming_window, "wkwargs": {"periodic": False}},
    ],
)
@pytest.mark.parametrize("length", [None, RATE])
def test_griffinlim_has_torchaudios_shape_and_a_closer_fit(x, stft, length):
    spectrogram = transforms.Spectrogram(**stft)(x)
    torch.manual_seed(0)
    ours, theirs = (it.GriffinLim(**stft, length=length)(spectrogram) for it in (phaseret.torch, transforms))
    assert (ours.shape, ours.dtype, ours.device) == (theirs.shape, theirs.dtype, theirs.device)
    magnitudes = transforms.Spectrogram(**{**stft, "power": 1.0})
    our_error, their_error = (error(magnitudes(x)[..., :-2], magnitudes(y)[..., :-2]) for y in (ours, theirs))
    assert our_error < their_error - 3


@pytest.mark.parametrize("dtype", [torch.float64, torch.float16, torch.bfloat16])
def test_a_result_has_the_inputs_type_and_leading_axes_and_no_gradient(x, dtype):
    sounds = x[:, None, :4000].expand(2, 3, -1)
    for module, given, length in [
        (phaseret.torch.GriffinLim(n_iter=2), transforms.Spectrogram()(sounds), 4000),
        (phaseret.torch.PitchShift(RATE, 2), sounds, 4000),
        (phaseret.torch.Invert(convention="torchaudio"), transforms.Spectrogram()(sounds), 4000),
    ]:
        result = module(given.to(dtype).requires_grad_())
        assert (result.shape, result.dtype, result.requires_grad) == ((2, 3, length), dtype, False)


def test_pitch_shift_gives_torchaudios_pitch_and_shifts_each_row_by_itself(x):
    tone = torch.sin(2 * torch.pi * 440 * torch.arange(RATE) / RATE)
    ours, theirs = (it.PitchShift(RATE, 24, 24)(tone) for it in (phaseret.torch, transforms))
    assert ours.shape == theirs.shape
    assert [int(torch.fft.rfft(y).abs().argmax()) for y in (ours, theirs)] == [880, 880]
    shift = phaseret.torch.PitchShift(RATE, -3)
    assert torch.equal(shift(x), torch.stack([shift(row) for row in x]))
    linked = phaseret.torch.PitchShift(RATE, -3, linked=True)(x)
    assert np.array_equal(linked, phaseret.pitch_shift(x, sr=RATE, n_steps=-3))


def test_invert_takes_one_spectrogram_a_batch_or_a_list(x):
    bands = transforms.MelSpectrogram(24000, 1024, hop_length=256, n_mels=100, power=1)
    mels, invert = bands(x).clamp(min=1e-7).log(), phaseret.torch.Invert(convention="vocos")
    batch = invert(mels, length=RATE)
    assert batch.shape == x.shape and error(bands(x), bands(batch)) < -20
    assert torch.equal(batch[1], invert(mels[1], length=RATE))
    for frames in (20, 63):
        first, second = invert([mels[0, :, :frames], mels[1].clone().requires_grad_()])
        assert torch.equal(first, invert(mels[0, :, :frames])) and torch.equal(second, invert(mels[1]))


def test_a_checkpoint_with_torchaudios_modules_loads(x):
    theirs = torch.nn.Sequential(transforms.GriffinLim(), transforms.PitchShift(RATE, 12))
    theirs(transforms.Spectrogram()(x))
    ours = torch.nn.Sequential(phaseret.torch.GriffinLim(), phaseret.torch.PitchShift(RATE, 12))
    assert not any(copy.deepcopy(ours).load_state_dict(theirs.state_dict()))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: phaseret.torch.Invert(n_mels=80), TypeError, "use bands"),
        (lambda: phaseret.torch.Invert(convention="mine"), ValueError, "one of librosa"),
        (lambda: phaseret.torch.PitchShift(RATE, 30), ValueError, "n_steps=30"),
        (lambda: phaseret.torch.GriffinLim()(torch.ones(513, 9)), ValueError, "513 bins"),
        (lambda: phaseret.torch.GriffinLim()(-torch.rand(201, 9)), ValueError, "negative"),
        (lambda: phaseret.torch.GriffinLim()(np.ones((201, 9))), TypeError, "as_tensor"),
    ],
)
def test_a_mistake_names_its_fix(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


class Shifted(torch.utils.data.Dataset):
    def __init__(self, x):
        self.x = x
        self.chain = torch.nn.Sequential(
            phaseret.torch.PitchShift(RATE, 2), transforms.Spectrogram(), phaseret.torch.GriffinLim(n_iter=4)
        )

    def __len__(self):
        return 2

    def __getitem__(self, index):
        return self.chain(self.x[:, 4000 * index :][:, :4000]), thread_count(None)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_data_loaders_workers_give_the_same_sound_on_one_thread_each(x, start, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    data = Shifted(x)
    # The parent has used its threads before the fork.
    wanted = [data[index][0] for index in range(2)]
    loader = torch.utils.data.DataLoader(
        data, None, num_workers=2, multiprocessing_context=start, timeout=120
    )
    for (sound, threads), own in zip(loader, wanted, strict=True):
        assert threads == 1 and error(own, sound) < -60


def test_the_manuals_examples_run(x):
    page = (Path(__file__).parents[2] / "docs/torch.md").read_text()
    names = {"x": x}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["y"].abs().max() > 0.1
