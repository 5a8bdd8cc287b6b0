"""The examples in the manual."""

import re
from pathlib import Path

import librosa
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["docs/python.md", "docs/effects.md", "README.md"])
def test_the_examples_run(page, stereo, speech, tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {"x": speech, "noise": stereo[0], "S": abs(librosa.stft(speech))}
    for example in examples:
        exec(example, names)
    assert examples and abs(names["y"]).max() > 0.1
    if "callback" in names:
        output = np.zeros((2048, 1), np.float32)
        names["callback"](output, len(output), None, None)
        assert abs(output).max() > 0.01 and names["player"].position > 11025
