"""Turns magnitude and mel spectrograms back into sound, and changes tempo and pitch.

`griffinlim`, `mel_to_audio`, `mel_to_stft`, `mfcc_to_audio`, `time_stretch` and `pitch_shift` stand in for
librosa's functions of those names. `invert` and `analyze` know other libraries' and models' conventions, and
`Synthesizer` takes frames as a model emits them. `stretch` has every control over tempo and pitch, and
`Stretcher` takes chunks. `process` freezes, blurs, sustains, morphs or mixes a sound, and `Processor` does
so live. `phaseret.torch` has modules that stand in for torchaudio's.
"""

from . import _native
from ._commands import analyze, invert
from ._effects import pitch_shift, time_stretch
from ._librosa import griffinlim
from ._librosa_mel import mel_to_audio, mel_to_stft, mfcc_to_audio
from ._messages import PhaseretWarning
from ._process import process
from ._processor import Processor
from ._stretch import stretch
from ._stretcher import Stretcher
from ._synthesizer import Synthesizer

__all__ = [
    "PhaseretWarning",
    "Processor",
    "Stretcher",
    "Synthesizer",
    "analyze",
    "griffinlim",
    "invert",
    "mel_to_audio",
    "mel_to_stft",
    "mfcc_to_audio",
    "pitch_shift",
    "process",
    "stretch",
    "time_stretch",
]
__version__ = _native.VERSION
