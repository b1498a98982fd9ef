"""What the library reads from a file, as arrays. tests/tools/probe.c does the reading."""

import io
import os
import subprocess

import numpy as np

from harness import BIN, ROOT, SANITIZERS

SAMPLES = ROOT / "tests/samples"


class Refused(Exception):
    pass


def probe(kind, path, stdin=b""):
    done = subprocess.run(
        [BIN / "../tools/probe", kind, path],
        input=stdin,
        capture_output=True,
        env={**os.environ, **SANITIZERS},
    )
    message = done.stderr.decode()
    if done.returncode == 1 and str(path) in message:
        raise Refused(message)
    assert done.returncode == 0, message
    return done.stdout


def frames(path, kind="video"):
    stream = io.BytesIO(probe(kind, path))
    while header := stream.readline().split():
        width, height, channels = map(int, header[:3])
        sample = np.dtype(header[3].decode())
        pixels = np.frombuffer(stream.read(width * height * channels * sample.itemsize), sample)
        yield pixels.reshape((height, width) if channels == 1 else (height, width, channels))


def image(path):
    return next(frames(path, "image"))


def cloud(path):
    return np.frombuffer(probe("cloud", path), "f4").reshape(-1, 4)


def through_lens(path, rays):
    """The rays' pixels, and the rays back from those. NaN where the lens refuses."""
    answers = np.frombuffer(probe("lens", path, rays.astype("f8").tobytes())).reshape(-1, 5)
    return answers[:, :2], answers[:, 2:]
