"""Times the main calls beside their peers, as a Markdown table.

Usage: compare_speed.py BUILT RELEASED [AUDIO_FILE...], where the folders hold today's and a release's plugin.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import librosa
import numpy as np

import phaseret
from compare_python import SAMPLES
from comparing import print_head, print_row
from stretchers import COMMANDS, cpu_share, program, signalsmith

RATE, LIBROSA_RATE, TURNS = 44100, 22050, 9


# Returns the CPU time that it takes, in percent of one core for each second of sound.
Job = Callable[[], float]


def timed(work: Callable[[], object], who: int, seconds: float) -> float:
    before = sum(resource.getrusage(who)[:2])
    work()
    return float(100 * (sum(resource.getrusage(who)[:2]) - before) / seconds)


def inverting(invert: Callable[[np.ndarray], object], clips: list[np.ndarray], rate: int, size: int) -> Job:
    given = [abs(librosa.stft(clip, n_fft=size)) for clip in clips]
    seconds = sum(map(len, clips)) / rate
    return partial(timed, lambda: [invert(it) for it in given], resource.RUSAGE_SELF, seconds)


def pipeline(plugins: str, path: Path) -> Job:
    """The element's own time: that of a pipeline with it, less that of one without."""

    def run(element: str) -> float:
        parse = f"rawaudioparse pcm-format=f32le sample-rate={RATE} num-channels=1"
        line = f"filesrc location={path} blocksize=65536 ! {parse} ! {element} ! fakesink"
        load = f"--gst-plugin-load={plugins}/libgstphaseret.so"
        launch = partial(subprocess.run, ["gst-launch-1.0", "-q", load, *line.split()], check=True)
        return timed(launch, resource.RUSAGE_CHILDREN, path.stat().st_size / 4 / RATE)

    return lambda: run("phaseretinvert") - run("identity")


def compare(name: str, own: Job, peer_name: str, peer: Job) -> None:
    # They take turns, so that a busy spell of the machine slows both alike.
    ours, theirs = np.array([(own(), peer()) for _ in range(TURNS)]).T
    ratio = np.median(theirs / ours)
    print_row([name, f"{np.median(ours):.2f}%", peer_name, f"{np.median(theirs):.2f}%", f"{ratio:.2f}"])


def main() -> None:
    built, released, *paths = sys.argv[1:]
    paths = paths or [f"/usr/share/sonic-pi/samples/{name}.flac" for name in SAMPLES]
    sounds = [librosa.load(path, sr=RATE, mono=False, duration=10)[0] for path in paths]
    stereo = np.hstack([np.atleast_2d(sound)[[0, -1]] for sound in sounds])
    clips = [librosa.to_mono(sound) for sound in sounds]
    halved = [librosa.resample(clip, orig_sr=RATE, target_sr=LIBROSA_RATE) for clip in clips]

    print_head("call", "CPU", "peer", "CPU", "times as fast")
    own, peer = (inverting(it.griffinlim, halved, LIBROSA_RATE, 2048) for it in (phaseret, librosa))
    compare("`phaseret.griffinlim`", own, "`librosa.griffinlim`", peer)
    for size, usual in [(882, 1024), (1764, 2048)]:
        own, peer = (inverting(phaseret.invert, clips, RATE, it) for it in (size, usual))
        compare(f"`phaseret.invert` at FFT size {size}", own, f"the same at {usual}", peer)
    with tempfile.TemporaryDirectory() as scratch:
        raw = Path(scratch, "in.f32")
        np.hstack(clips).tofile(raw)
        compare("`phaseretinvert`", pipeline(built, raw), "the release 7137a1e", pipeline(released, raw))
        name, command = next(iter(COMMANDS.items()))
        for tempo in (0.8, 1.25):
            ours = program(command, Path(scratch), RATE)
            own = partial(cpu_share, ours, resource.RUSAGE_CHILDREN, stereo, tempo, RATE)
            peer = partial(cpu_share, signalsmith(RATE), resource.RUSAGE_SELF, stereo, tempo, RATE)
            compare(f"{name} at tempo {tempo}", own, "Signalsmith Stretch", peer)


if __name__ == "__main__":
    main()
