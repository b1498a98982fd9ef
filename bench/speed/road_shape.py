"""Accuracy, time on one thread and memory of potholes and road-surface."""

from pathlib import Path

from bench import road_shape as shape
from bench.harness import DATA, peak_memory_mb, print_table, run, stage_ms

SEQUENCE = DATA / "kitti-odometry/sequences/06"
SEEDS = range(201, 211)


def report_real(scratch: Path) -> None:
    results = {
        "pairs": shape.score_pairs(),
        "flattened": shape.score_flattened(),
        "flattened, the authors' frames": shape.score_flattened(shape.EXCLUDED_BY_AUTHORS),
    }
    keys = ("labels", "found", "false", "pixel_precision", "pixel_recall", "pixel_f1")
    print_table(("potholes", *keys), [(n, *(r[k] for k in keys)) for n, r in results.items()])
    counts = shape.count_false_alarms(scratch)
    print_table(("false alarms", *counts), [("KITTI", *counts.values())])


def report_synthetic_potholes(scratch: Path) -> None:
    hole = {"potholes": 1, "pothole_at_m": 15, "pothole_width_m": 0.4, "pothole_depth_m": 0.04}
    drives = [
        shape.approach("potholes", "pothole", scratch / "hole", "--seed", s, speed_m_s=10, **hole)
        for s in SEEDS
    ]
    rows = []
    for distance in (11, 10, 9, 8, 7, 6):
        depths = [found[distance]["depth"] for found, _ in drives if distance in found]
        rows.append((distance, len(depths), 1000 * max((abs(d - 0.04) for d in depths), default=0)))
    print_table(("synthetic hole at m", f"found of {len(SEEDS)}", "worst depth error mm"), rows)
    print_table(("false in those drives",), [(sum(false for _, false in drives),)])


def report_synthetic_bumps(scratch: Path) -> None:
    rows = []
    for seed, (length, height) in zip(SEEDS, ((0.5, 0.05), (0.9, 0.06), (2, 0.08), (3.6, 0.1))):
        bump = {"bumps": 1, "bump_at_m": 15, "bump_length_m": length, "bump_height_m": height}
        options = ("--seed", str(seed), "-n", "12")
        found, _ = shape.approach(
            "road-surface", "speed bump", scratch / "bump", *options, speed_m_s=10, **bump
        )
        heights = [found[d]["height"] if d in found else float("nan") for d in (10, 6, 5, 4)]
        rows.append((length, height, *(1000 * (measured - height) for measured in heights)))
    print_table(("synthetic bump m", "high m", "error mm at 10 m", "6 m", "5 m", "4 m"), rows)


def report_cost() -> None:
    holes = run("potholes", SEQUENCE, "--timing", "-j", 1)
    surface = run("road-surface", SEQUENCE, "--timing", "-j", 1)
    times = {stage: stage_ms(holes, stage) for stage in ("mount", "motion", "grid", "potholes")}
    times["road-surface"] = stage_ms(surface, "road-surface")
    print_table((*times, "all ms"), [(*times.values(), sum(times.values()))])
    commands = ("disparity", "potholes", "road-surface")
    print_table(
        ("peak MB, with matching", *commands),
        [("", *(peak_memory_mb(command, SEQUENCE, "-j", 1) for command in commands))],
    )


def report(scratch: Path) -> None:
    report_real(scratch)
    report_synthetic_potholes(scratch)
    report_synthetic_bumps(scratch)
    report_cost()
