"""Sends one minute of music through `phaseretinvert` 360 times without a break.

Exits with 1 if the last minute is over 2 dB worse than the first, or memory has grown by 2 MB.
"""

import re
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np

RATE, MINUTES = 44100, 360
PIPELINE = f"fdsrc ! rawaudioparse pcm-format=f32le sample-rate={RATE} num-channels=1 ! phaseretinvert ! fdsink"


def magnitudes(data: bytes) -> np.ndarray:
    """On the default grid, for the frames that lie within the minute."""
    window = 0.01 ** (np.arange(-1024, 1024) / 1024) ** 2
    frames = np.lib.stride_tricks.sliding_window_view(np.frombuffer(data, "<f4"), 2048)[::256]
    return abs(np.fft.rfft(frames * window))


def main() -> int:
    # A whole number of hops, so that every minute meets the frames in the same way.
    length = 60 * RATE // 256 * 256
    sox = f"sox /usr/share/sonic-pi/samples/loop_garzul.flac -t f32 - remix 1 repeat 8 trim 0 {length}s"
    minute = subprocess.run(sox.split(), check=True, capture_output=True).stdout
    launch = subprocess.Popen(["gst-launch-1.0", "-q", *PIPELINE.split()], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def feed() -> None:
        # One more, so that the pipeline is still there to be measured after the last.
        for _ in range(MINUTES + 1):
            launch.stdin.write(minute)
        launch.stdin.close()

    threading.Thread(target=feed, daemon=True).start()
    target, errors, memory = magnitudes(minute), [], []
    for number in range(1, MINUTES + 1):
        output = launch.stdout.read(len(minute))
        if number == 1 or number % 60 == 0:
            errors.append(20 * np.log10(np.linalg.norm(target - magnitudes(output)) / np.linalg.norm(target)))
            memory.append(int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{launch.pid}/status").read_text())[1]))
            print(f"minute {number}: {errors[-1]:.1f} dB, {memory[-1]} kB", flush=True)
    complete = len(launch.stdout.read()) == len(minute) and launch.wait() == 0
    return int(not (complete and errors[-1] < errors[0] + 2 and memory[-1] < memory[0] + 2000))


if __name__ == "__main__":
    sys.exit(main())
