import numpy as np


def error_db(wanted, found):
    assert wanted.shape == found.shape
    return 20 * np.log10(np.linalg.norm(wanted - found) / np.linalg.norm(wanted) + 1e-30)


def level_db(sound):
    return 10 * np.log10(np.mean(np.square(sound, dtype=float)))
