"""Times the main calls beside their peers, as a Markdown table.

Usage: compare_speed.py PLUGIN OLD_PLUGIN PACKAGE OLD_PACKAGE [AUDIO_FILE...]
The four folders hold the GStreamer plugin and the npm package, of today and of an earlier commit.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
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
LONG_SECONDS = 180
WEB = Path(__file__).parents[1] / "web"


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


def in_wasm(package: str, path: Path) -> Job:
    command = ["node", "--import", "tsx", "tools/time-frames.ts", package, str(path)]
    return lambda: float(subprocess.run(command, cwd=WEB, check=True, capture_output=True).stdout)


def waiting(magnitudes: np.ndarray, workers: int) -> Job:
    """Unlike the other jobs, it gives the time that has passed, on all cores together."""

    def job() -> float:
        started = time.perf_counter()
        phaseret.griffinlim(magnitudes, workers=workers)
        return 100 * (time.perf_counter() - started) / LONG_SECONDS

    return job


def compare(name: str, own: Job, peer_name: str, peer: Job) -> None:
    # They take turns, so that a busy spell of the machine slows both alike.
    ours, theirs = np.array([(own(), peer()) for _ in range(TURNS)]).T
    ratio = np.median(theirs / ours)
    print_row([name, f"{np.median(ours):.2f}%", peer_name, f"{np.median(theirs):.2f}%", f"{ratio:.2f}"])


def main() -> None:
    plugin, old_plugin, package, old_package, *paths = sys.argv[1:]
    paths = paths or [f"/usr/share/sonic-pi/samples/{name}.flac" for name in SAMPLES]
    sounds = [librosa.load(path, sr=RATE, mono=False, duration=10)[0] for path in paths]
    stereo = np.hstack([np.atleast_2d(sound)[[0, -1]] for sound in sounds])
    clips = [librosa.to_mono(sound) for sound in sounds]
    halved = [librosa.resample(clip, orig_sr=RATE, target_sr=LIBROSA_RATE) for clip in clips]

    print_head("call", "CPU", "peer", "CPU", "times as fast")
    minutes = abs(librosa.stft(np.resize(np.hstack(halved), LONG_SECONDS * LIBROSA_RATE)))
    compare("three minutes with `workers=2`", waiting(minutes, 2), "one worker", waiting(minutes, 1))

    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    own, peer = (inverting(it.griffinlim, halved, LIBROSA_RATE, 2048) for it in (phaseret, librosa))
    compare("`phaseret.griffinlim`", own, "`librosa.griffinlim`", peer)
    for size, usual in [(882, 1024), (1764, 2048)]:
        own, peer = (inverting(phaseret.invert, clips, RATE, it) for it in (size, usual))
        compare(f"`phaseret.invert` at FFT size {size}", own, f"the same at {usual}", peer)
    with tempfile.TemporaryDirectory() as scratch:
        raw = Path(scratch, "in.f32")
        np.hstack(clips).tofile(raw)
        silence = Path(scratch, "silence.f32")
        np.zeros_like(np.hstack(clips)).tofile(silence)
        live = pipeline(plugin, raw)
        compare("`phaseretinvert`", live, "the last release", pipeline(old_plugin, raw))
        compare("`phaseretinvert` on silence", pipeline(plugin, silence), "on sound", live)
        compare("its frames in wasm", in_wasm(package, raw), "the first build", in_wasm(old_package, raw))
        name, command = next(iter(COMMANDS.items()))
        for tempo in (0.8, 1.25):
            ours = program(command, Path(scratch), RATE)
            own = partial(cpu_share, ours, resource.RUSAGE_CHILDREN, stereo, tempo, RATE)
            peer = partial(cpu_share, signalsmith(RATE), resource.RUSAGE_SELF, stereo, tempo, RATE)
            compare(f"{name} at tempo {tempo}", own, "Signalsmith Stretch", peer)


if __name__ == "__main__":
    main()
