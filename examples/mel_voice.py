#!/usr/bin/python3
"""A model speaks through a pipeline: mel frames go into appsrc, and phaseretsynth makes the sound.

Usage: GST_PLUGIN_PATH=target/release examples/mel_voice.py MEL.npy [OUT.wav]
MEL.npy stands in for the model, and holds Tacotron 2's (80, frames) logarithms, as from
`phaseret analyze speech.wav MEL.npy --convention tacotron2`. Without OUT.wav it plays.
Needs Debian's python3-gi, python3-numpy and gir1.2-gstreamer-1.0.
"""

import sys

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

CAPS = (
    "audio/x-phaseret-magnitudes,rate=22050,channels=1,window=hann,window-length=1024,fft-size=1024,"
    "hop=256,bands=80,fmax=8000,mel-exponent=1"
)


def speak(logarithms: np.ndarray, output: str | None) -> None:
    Gst.init(None)
    sink = "wavenc ! filesink name=file" if output else "audioresample ! autoaudiosink"
    pipeline = Gst.parse_launch(
        f"appsrc name=model format=time caps={CAPS} ! phaseretsynth look-ahead=3 ! audioconvert ! {sink}"
    )
    if output:
        pipeline.get_by_name("file").set_property("location", output)
    model = pipeline.get_by_name("model")
    pipeline.set_state(Gst.State.PLAYING)

    # Push each frame as the model gives it. The element counts the time.
    for frame in logarithms.T:
        model.emit("push-buffer", Gst.Buffer.new_wrapped(np.exp(frame).astype(np.float32).tobytes()))
    model.emit("end-of-stream")

    ending = Gst.MessageType.EOS | Gst.MessageType.ERROR
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, ending)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error().gerror.message)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    bands = np.load(sys.argv[1]).squeeze()
    if bands.ndim != 2 or len(bands) != 80:
        sys.exit(f"the shape is {bands.shape}: save one channel, as (80, frames)")
    speak(bands, sys.argv[2] if len(sys.argv) == 3 else None)
