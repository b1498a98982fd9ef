"""The ONNX runtime beside OpenCV's dnn and PyTorch, and its convolution beside three libraries'."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch
import torch.utils.mkldnn
from torch import nn

from bench.harness import BIN, DATA, ROOT, print_table

REPEATS = 15
THREADS = sorted({1, min(len(os.sched_getaffinity(0)), 4)})
# Name; channels in and out; size, stride, dilation and groups of the window; height and width.
LAYERS = [
    ("first 3x3", 3, 24, 3, 2, 1, 1, 352, 352),
    ("1x1", 48, 48, 1, 1, 1, 1, 22, 22),
    ("1x1", 64, 32, 1, 1, 1, 1, 36, 64),
    ("depthwise 3x3", 48, 48, 3, 1, 1, 48, 22, 22),
    ("depthwise 5x5", 96, 96, 5, 1, 1, 96, 22, 22),
    ("3x3", 16, 16, 3, 1, 1, 1, 72, 128),
    ("dilated 3x3", 32, 32, 3, 1, 8, 1, 36, 64),
    ("3x3", 64, 64, 3, 1, 1, 1, 26, 88),
]


def ours_ms(model: Path, size: Sequence[int], threads: int = 1, cpu: str = "best") -> float:
    line = [BIN.parent / "bench/network", model, threads, cpu, *size, REPEATS]
    return float(subprocess.check_output(list(map(str, line))))


def least_ms(work: Callable[[], object], threads: int = 1) -> float:
    clock = time.thread_time if threads == 1 else time.perf_counter
    times = []
    for _ in range(REPEATS + 1):
        start = clock()
        work()
        times.append(clock() - start)
    return 1e3 * min(times)


def beside_opencv() -> Iterator[Sequence[object]]:
    model, size = DATA / "onnx/FastestDet.onnx", (352, 352)
    for threads in THREADS:
        cv2.setNumThreads(threads)
        network = cv2.dnn.readNetFromONNX(str(model))
        image = np.random.default_rng(0).random((1, 3, *size), np.float32)
        peer = least_ms(lambda: (network.setInput(image), network.forward()), threads)
        for cpu in ("best", "avx2"):
            ours = ours_ms(model, size, threads, cpu)
            yield "FastestDet", threads, cpu, ours, peer, peer / ours


def own_networks() -> Iterator[tuple[str, nn.Module, list[torch.Tensor]]]:
    """With random weights, which take the same time as trained ones."""
    sys.path.insert(0, str(ROOT / "scripts"))
    from training import curbs, detector, disparity, enet, lanes, objects

    for name, narrow in (("ENet, small", True), ("ENet, paper's", False)):
        yield name, curbs.CurbProbability(enet.ENet(5, narrow)), [torch.rand(1, 3, 288, 512)]
    yield "detector", objects.Detections(detector.Detector(7, 16)), [torch.rand(1, 3, 208, 704)]
    yield "row classifier", lanes.RowClassifier(*lanes.SIZES["small"]), [torch.rand(1, 3, 128, 192)]
    yield "DispNetC", disparity.Finest(disparity.DispNetC(16)), list(torch.rand(2, 1, 1, 384, 1248))


def beside_pytorch(model: Path) -> Iterator[Sequence[object]]:
    """PyTorch gets the better of its two memory layouts."""
    for name, network, images in own_networks():
        torch.onnx.export(network.eval(), tuple(images), str(model), opset_version=16)
        for threads in THREADS:
            torch.set_num_threads(threads)
            peer = float("inf")
            for layout in (torch.channels_last, torch.contiguous_format):
                network.to(memory_format=layout)  # type: ignore[call-overload]
                inputs = [image.contiguous(memory_format=layout) for image in images]
                peer = min(peer, least_ms(partial(network, *inputs), threads))
            ours = ours_ms(model, images[0].shape[2:], threads)
            yield name, threads, ours, peer, peer / ours


def beside_libraries(model: Path) -> Iterator[Sequence[object]]:
    """Through PyTorch's bindings, each with weights and input already in its own layout."""
    torch.set_num_threads(1)
    for name, inputs, outputs, size, stride, dilation, groups, *sides in LAYERS:
        layer = nn.Conv2d(inputs, outputs, size, stride, size // 2 * dilation, dilation, groups)
        image = torch.rand(1, inputs, *sides)
        torch.onnx.export(layer, image, str(model))
        with torch.backends.mkldnn.flags(enabled=False):
            blas = least_ms(partial(layer, image))
        packed = torch.ops.prepacked.conv2d_clamp_prepack(
            layer.weight, layer.bias, layer.stride, layer.padding, layer.dilation, groups
        )
        xnnpack = least_ms(
            partial(
                torch.ops.prepacked.conv2d_clamp_run,
                image.contiguous(memory_format=torch.channels_last),
                packed,
            )
        )
        spread = nn.Conv2d(inputs, inputs, 1)  # leaves its output in oneDNN's blocked layout
        blocked = torch.utils.mkldnn.to_mkldnn(spread)(image.to_mkldnn())
        onednn = least_ms(partial(torch.utils.mkldnn.to_mkldnn(layer), blocked))
        times = (ours_ms(model, sides), blas, xnnpack, onednn)
        yield f"{name}, {inputs} to {outputs}, {sides[1]}x{sides[0]}", *(
            round(1e3 * t) for t in times
        )


def report(scratch: Path) -> None:
    model = scratch / "model.onnx"
    print_table(["network", "threads", "cpu", "ms", "OpenCV ms", "ratio"], beside_opencv())
    with torch.no_grad(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the exporter's
        print_table(["network", "threads", "ms", "PyTorch ms", "ratio"], beside_pytorch(model))
        print_table(
            ["convolution, µs", "ours", "OpenBLAS", "XNNPACK", "oneDNN"], beside_libraries(model)
        )
