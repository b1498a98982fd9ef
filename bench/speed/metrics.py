"""The scorer on a KITTI set of the benchmark's size, and on a 1.5 GB BDD100K label file."""

import json
import time
from pathlib import Path

from bench.harness import DATA, Word, peak_memory_mb, print_table, run

KITTI_COPIES = 25
BDD_BYTES = 1.5e9
REPEATS = 5


def multiply(source: Path, folder: Path) -> Path:
    texts = [path.read_bytes() for path in sorted(source.glob("*.txt"))]
    folder.mkdir()
    for index, text in enumerate(texts * KITTI_COPIES):
        (folder / f"{index:06d}.txt").write_bytes(text)
    return folder


def seconds(*arguments: Word) -> float:
    start = time.perf_counter()
    run("metrics", *arguments)
    return time.perf_counter() - start


def report_kitti(scratch: Path) -> None:
    labels = multiply(DATA / "kitti-eval/label_2", scratch / "labels")
    rows = []
    for detector in sorted((DATA / "kitti-eval/results").iterdir()):
        results = multiply(detector / "data", scratch / detector.name)
        line = ("kitti", "--labels", labels, results)
        times = (min(seconds(*line, "-j", threads) for _ in range(REPEATS)) for threads in (1, 2))
        rows.append((detector.name, *times, peak_memory_mb("metrics", *line)))
    print_table(("kitti, 7,500 frames, with intervals", "s, -j 1", "s, -j 2", "peak MB"), rows)


def report_bdd(scratch: Path) -> None:
    """Real frames under new names, indented as in the download."""
    paths = sorted((DATA / "bdd-formats/2018").glob("*.json"))
    frames = [frame for path in paths for frame in json.loads(path.read_text())]
    texts = [json.dumps({**frame, "name": "NAME"}, indent=4) for frame in frames]
    count = int(BDD_BYTES * len(texts) / sum(map(len, texts)))
    labels, results = scratch / "bdd.json", scratch / "results.json"
    with labels.open("w") as file:
        for index in range(count):
            file.write(",["[index == 0] + texts[index % len(texts)].replace("NAME", f"{index}.jpg"))
        file.write("]")
    results.write_text(texts[0].replace("NAME", "0.jpg"))
    rows = []
    for kind in ("barriers", "curbs", "bdd-det"):
        start = time.perf_counter()
        peak_mb = peak_memory_mb("metrics", kind, "--labels", labels, results)
        rows.append((kind, time.perf_counter() - start, peak_mb))
    print_table((f"1.5 GB, {count} frames", "s", "peak MB, with what the kind keeps"), rows)


def report(scratch: Path) -> None:
    report_kitti(scratch)
    report_bdd(scratch)
