"""Scores the commands on real data, and fails if a score fell below its baseline.

Each module in bench/accuracy has `measure(scratch: Path) -> list[Score]`, and its baseline in
bench/baselines.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import Optional

from bench.harness import DATA, ROOT, Score, modules, print_table

BASELINE_SCHEMA = 1


def verdict(score: Score, baseline: Optional[float]) -> str:
    if baseline is None:
        return "FAILED: no baseline"
    gain = baseline - score.value if score.lower_is_better else score.value - baseline
    if gain > score.slack:
        return "better"
    return "ok" if gain >= -score.slack - 1e-4 else "FAILED"


def compare(name: str, scores: list[Score], path: Path) -> list[str]:
    """Prints the scores beside their baselines, and returns the verdicts."""
    baselines = json.loads(path.read_text())["scores"] if path.exists() else {}
    rows: list[tuple[str, object, object, str]] = []
    for score in scores:
        baseline = baselines.pop(score.name, None)
        rows.append((score.name, float(score.value), baseline, verdict(score, baseline)))
    rows += [(key, None, value, "FAILED: not measured") for key, value in baselines.items()]
    print_table((name, "now", "baseline", ""), rows)
    return [row[3] for row in rows]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="make today's scores the baseline")
    parser.add_argument("only", nargs="*", help="modules of bench/accuracy; all by default")
    arguments = parser.parse_args()
    if not DATA.is_dir():
        sys.exit(f"{DATA}: no such folder; give the real data as DATA=DIR")

    verdicts = []
    for name, module in modules("accuracy", arguments.only):
        with tempfile.TemporaryDirectory() as scratch:
            scores = module.measure(Path(scratch))
        path = ROOT / "bench/baselines" / f"{name}.json"
        if arguments.update:
            values = {score.name: round(float(score.value), 4) for score in scores}
            baseline = {"schema": BASELINE_SCHEMA, "scores": values}
            path.write_text(json.dumps(baseline, indent=1) + "\n")
        verdicts += compare(name, scores, path)
    failed = sum(text.startswith("FAILED") for text in verdicts)
    print(f"regress: {len(verdicts) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
