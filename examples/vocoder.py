#!/usr/bin/python3
"""A streaming vocoder: NumPy makes magnitude frames, and phaseretsynth turns them into sound.

Usage: GST_PLUGIN_PATH=target/release examples/vocoder.py [OUT.wav]
Without a file it plays. Replace `frames` with your own model.
Needs Debian's python3-gi, python3-numpy and gir1.2-gstreamer-1.0.
"""

import sys
from collections.abc import Iterator

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

RATE, FFT_SIZE, HOP = 22050, 1024, 128
CAPS = (
    f"audio/x-phaseret-magnitudes,rate={RATE},channels=1,"
    f"window=hann,window-length={FFT_SIZE},fft-size={FFT_SIZE},hop={HOP}"
)


def frames() -> Iterator[np.ndarray]:
    """An arpeggio, drawn straight into the spectrum: a Hann window's peak for each harmonic."""
    bins, harmonics = np.arange(FFT_SIZE // 2 + 1), np.arange(1, 13)[:, None]
    for hertz in (220.0, 277.2, 329.6, 440.0):
        offset = bins - harmonics * hertz * FFT_SIZE / RATE
        peaks = abs(np.sinc(offset) + (np.sinc(offset - 1) + np.sinc(offset + 1)) / 2)
        for step in range(100):
            envelope = np.sin(np.pi * min(step, 99 - step, 10) / 20) ** 2
            amplitudes = 0.25 * envelope / harmonics * np.exp(-harmonics * step / 300)
            yield FFT_SIZE / 4 * (amplitudes * peaks).sum(axis=0)


def main() -> None:
    Gst.init(None)
    if not Gst.ElementFactory.find("phaseretsynth"):
        sys.exit("phaseretsynth was not found: set GST_PLUGIN_PATH to the folder of libgstphaseret.so")
    to_file = len(sys.argv) > 1
    sink = "wavenc ! filesink name=file" if to_file else "audioresample ! autoaudiosink"
    pipeline = Gst.parse_launch(
        f"appsrc name=source format=time caps={CAPS} ! phaseretsynth ! audioconvert ! {sink}"
    )
    if to_file:
        pipeline.get_by_name("file").set_property("location", sys.argv[1])
    source = pipeline.get_by_name("source")
    pipeline.set_state(Gst.State.PLAYING)

    for index, frame in enumerate(frames()):
        buffer = Gst.Buffer.new_wrapped(frame.astype(np.float32).tobytes())
        buffer.pts = index * HOP * Gst.SECOND // RATE
        if source.emit("push-buffer", buffer) != Gst.FlowReturn.OK:
            break
    source.emit("end-of-stream")

    ending = Gst.MessageType.EOS | Gst.MessageType.ERROR
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, ending)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error().gerror.message)


if __name__ == "__main__":
    main()
