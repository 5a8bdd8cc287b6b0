"""The training computes the inputs that the engine's own test expects of the engine."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
EXPECTED = ROOT / "engine/src/synthesizer/methods/lookback/learned/expected_features.txt"


def test_the_trainings_features_are_those_of_the_engine(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "training")
    from expected_features import rows

    expected = {name: values for name, *values in map(str.split, EXPECTED.read_text().splitlines())}
    found = dict(rows())
    assert found.keys() == expected.keys()
    for name, values in found.items():
        np.testing.assert_allclose(values, np.array(expected[name], float), atol=1e-3, err_msg=name)
