"""What the package does to the process around it: threads, signals, forks, memory and imports."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import zipfile

import numpy as np
import pytest

import phaseret


def run(code, python=sys.executable):
    return subprocess.run([python, "-I", "-c", code], capture_output=True, text=True, check=True).stdout


def test_other_threads_run_while_the_native_part_works(S):
    worker = threading.Thread(target=phaseret.griffinlim, args=[np.tile(S, 2)], kwargs={"n_iter": 2000})
    worker.start()
    # Were the GIL held, the worker could only ever be seen inside one of its callbacks.
    inside = 0
    while frame := sys._current_frames().get(worker.ident):
        inside += frame.f_code.co_name == "work"
        time.sleep(0.001)
    assert inside > 50


def test_a_batch_uses_further_cores_and_leaves_no_thread(S, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    before, seen = threading.active_count(), set()
    threading.setprofile(lambda *_: seen.add(threading.get_ident()))
    try:
        phaseret.griffinlim(np.broadcast_to(S[:, :20], (64, 513, 20)))
    finally:
        threading.setprofile(None)
    assert bool(seen) == (len(os.sched_getaffinity(0)) > 1) and threading.active_count() == before


@pytest.mark.parametrize("call", ["invert(S, batch=S.ndim > 2, **slow)", "Synthesizer(**slow).push(S)"])
@pytest.mark.parametrize("leading", ["", "4,"])
def test_ctrl_c_stops_a_call_that_would_take_minutes(call, leading):
    # A shell starts a background job with SIGINT ignored, and the child would inherit that.
    code = f"""import signal, numpy as np, phaseret
signal.signal(signal.SIGINT, signal.default_int_handler)
S = np.broadcast_to(np.random.rand(1025, 1), ({leading} 1025, 20000))
slow = dict(iterations=4096, magnitudes="exact")
print(flush=True)
phaseret.{call}"""
    child = subprocess.Popen(
        [sys.executable, "-I", "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    try:
        child.stdout.readline()
        time.sleep(0.4)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=30)[1].splitlines()[-1] == b"KeyboardInterrupt"
    finally:
        child.kill()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_it_works_after_a_fork(S):
    batch = np.stack([S, S / 2, S / 3])
    expected = phaseret.griffinlim(batch)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(phaseret.griffinlim, [batch] * 2).get(timeout=120)
    assert all(np.array_equal(result, expected) for result in results)


def surplus(given, call, frames):
    """The most memory that a process has held, less the result."""
    return int(
        run(f"""import numpy as np, phaseret
frames = {frames}
given = {given}
size = phaseret.{call}.nbytes
print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024 - size)""")
    )


@pytest.mark.parametrize(
    ("given", "call"),
    [
        ("np.broadcast_to(np.random.rand(1025, 1), (1025, frames))", "griffinlim(given, n_iter=0)"),
        ("np.broadcast_to(0.5, frames * 512)", "analyze(given)"),
    ],
)
def test_memory_beyond_the_input_and_output_does_not_grow(given, call):
    # A copy of the longer input or output would take 80 MB or more.
    assert surplus(given, call, 20000) < surplus(given, call, 1000) + 10e6


def test_a_split_sound_is_not_held_whole():
    given = "np.broadcast_to(np.random.rand(257, 1), (257, frames))"
    call = "griffinlim(given, n_iter=1, workers=2)"
    # A copy of the longer input or output would take over 200 MB.
    assert surplus(given, call, 400_000) < surplus(given, call, 1000) + 100e6


def test_the_wheel_works_with_numpy_alone(tmp_path):
    wheel = os.environ["PHASERET_WHEEL"]
    assert "-cp39-abi3-" in wheel
    assert {"phaseret/py.typed", "phaseret/_native.pyi"} <= set(zipfile.ZipFile(wheel).namelist())
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    python = str(tmp_path / "bin/python")
    subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "--quiet", wheel], check=True)
    code = """import numpy as np, phaseret, importlib.metadata as installed
S = phaseret.analyze(np.sin(np.arange(9000) / 9), window=np.kaiser(2049, 8)[:-1])
y = phaseret.griffinlim(S, window=("kaiser", 8))
print(len(y), sorted(it.name for it in installed.distributions()))"""
    assert run(code, python) == "8704 ['numpy', 'phaseret']\n"
