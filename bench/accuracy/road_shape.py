"""Real potholes found and outlined, and false alarms on sound roads."""

from pathlib import Path

from bench.harness import Score
from bench.road_shape import count_false_alarms, score_flattened, score_pairs


def measure(scratch: Path) -> list[Score]:
    scores = []
    for name, result in (("pairs", score_pairs()), ("flattened", score_flattened())):
        scores += [
            Score(f"{name}: found", result["found"], slack=0),
            Score(f"{name}: false", result["false"], lower_is_better=True, slack=1),
            Score(f"{name}: pixel F", result["pixel_f1"], slack=1),
        ]
    counts = count_false_alarms(scratch)
    for category in ("pothole", "speed bump", "lane groove"):
        name = f"KITTI: false {category}s"
        scores.append(Score(name, counts[category], lower_is_better=True, slack=2))
    return scores
