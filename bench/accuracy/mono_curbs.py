"""Crossing curbs in the real frames that the classifier was not trained on."""

from pathlib import Path

from bench import fisheye_sets as sets
from bench.harness import Score, records, score


def measure(scratch: Path) -> list[Score]:
    parking = score("curbs", sets.PARKING_LABELS, sets.parking("mono-curbs"))
    streets = [r for r in records(sets.woodscape("mono-curbs")) if "_MV" not in r["name"]]
    return [
        Score("parking curbs right", parking["right"], slack=0),
        Score("curbs across WoodScape's road", sum(len(r["labels"]) for r in streets), True, 0),
    ]
