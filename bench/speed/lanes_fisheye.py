"""Time a frame, and Valente's score on 500 rendered frames whose seed was not used in tuning."""

from pathlib import Path

from bench import fisheye_sets as sets
from bench.harness import DATA, print_table, run, score


def report(scratch: Path) -> None:
    drive = sets.render(scratch / "drive", "lanes", 30, 9002)
    inputs = {"WoodScape": DATA / "woodscape", "synthetic drive": drive}
    rows = [(name, *sets.frame_times_ms("lanes-fisheye", path)) for name, path in inputs.items()]
    print_table(("1280x966, one thread", "median ms", "slowest ms"), rows)

    frames = sets.render(scratch / "frames", "lanes", 500, 9001, "--independent")
    text = run("lanes-fisheye", frames)
    found = score("lanes", frames / "labels.json", text, "--protocol", "valente")
    keys = ("sensitivity", "precision", "f1")
    print_table(("synthetic", *keys), [("500 frames", *(float(found[key]) for key in keys))])
