"""Turns magnitude and mel spectrograms back into sound.

`griffinlim` and `mel_to_audio` stand in for librosa's functions of those names. `invert` and `analyze`
know other libraries' and models' conventions, and `Synthesizer` takes frames as a model emits them.
"""

from . import _native
from ._commands import analyze, invert
from ._librosa import griffinlim, mel_to_audio
from ._messages import PhaseretWarning
from ._synthesizer import Synthesizer

__all__ = ["PhaseretWarning", "Synthesizer", "analyze", "griffinlim", "invert", "mel_to_audio"]
__version__ = _native.VERSION
