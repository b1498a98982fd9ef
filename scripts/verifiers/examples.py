"""Turns the tables that --stations writes, and labelled lines, into training examples."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.harness import Record
from scripts.verifiers.perceptron import Array, Examples

PLACE_COLUMNS = 6  # line, u, v, du, dv, log_odds
PAST_END_PX, OFF_LINE_PX, PARALLEL_COSINE = 7, 20, 0.9


@dataclass(frozen=True)
class Rule:
    """Which stations teach what. Those between the two distances teach nothing."""

    category: str
    on_line_m: float
    off_line_m: float
    firm_weight: float  # of a station on a firm line, where a false one weighs 1
    ignored_weight: float


def segments_of(frame: Record, category: str, ignored: bool) -> Array:
    """Start and end of each, with one far away so that there always is a nearest."""
    segments = [[[-1e5, 0], [-1e5, 1]]]
    for label in frame["labels"]:
        if label["category"] == category and label["attributes"].get("ignored", False) == ignored:
            for shape in label.get("poly2d", []):
                segments += [[a, b] for a, b in zip(shape["vertices"], shape["vertices"][1:])]
    return np.array(segments, np.float32)


def nearest(points: Array, segments: Array) -> tuple[Array, Array]:
    """For each point, the way to the nearest segment and that segment's direction."""
    start, span = segments[:, 0], segments[:, 1] - segments[:, 0]
    length = np.linalg.norm(span, axis=1) + 1e-6
    along = np.clip(((points[:, None] - start) * span).sum(2) / length**2, 0, 1)
    ways = start + along[..., None] * span - points[:, None]
    best = np.linalg.norm(ways, axis=2).argmin(1)
    return ways[np.arange(len(points)), best], (span / length[:, None])[best]


def headings(lines: Array, pixels: Array) -> Array:
    result = np.zeros_like(pixels)
    for line in np.unique(lines):
        result[lines == line] = np.gradient(pixels[lines == line], axis=0)
    return result / (np.linalg.norm(result, axis=1, keepdims=True) + 1e-6)


def offsets_from(values: Array, segments: Array) -> tuple[Array, Array]:
    """Each station's distance from the lines in pixels and, where it runs beside one, in metres."""
    pixels, normals = values[:, 1:3], values[:, 3:5]
    way, direction = nearest(pixels, segments)
    shift_m = np.cross(way, direction) / (np.cross(normals, direction) + 1e-6)
    parallel = np.abs((headings(values[:, 0], pixels) * direction).sum(1)) > PARALLEL_COSINE
    beside = np.abs((way * direction).sum(1)) < PAST_END_PX
    return np.linalg.norm(way, axis=1), np.where(parallel & beside, shift_m, np.inf)


def examples_of(table: Path, frame: Record, rule: Rule, min_row: int, weight: float) -> Examples:
    """Above `min_row` the labels are incomplete, so no station there counts as a false one."""
    header, *rows = (line.split("\t") for line in table.read_text().splitlines())
    values = np.array(rows, np.float32).reshape(-1, len(header))
    firm_px, shift_m = offsets_from(values, segments_of(frame, rule.category, ignored=False))
    doubtful_px, doubtful_m = offsets_from(values, segments_of(frame, rule.category, ignored=True))
    on_firm, on_doubtful = np.abs(shift_m) < rule.on_line_m, np.abs(doubtful_m) < rule.on_line_m
    far_off = (np.minimum(firm_px, doubtful_px) > OFF_LINE_PX) & (values[:, 2] >= min_row)
    off_line = far_off & (np.minimum(np.abs(shift_m), np.abs(doubtful_m)) > rule.off_line_m)
    weights = np.select(
        [on_firm, on_doubtful, off_line], [rule.firm_weight, rule.ignored_weight, 1]
    )
    used = weights > 0
    return Examples(
        header[PLACE_COLUMNS:],
        values[used, PLACE_COLUMNS:],
        (on_firm | on_doubtful)[used].astype(np.float32),
        np.where(on_firm, shift_m, np.nan)[used].astype(np.float32),
        (weight * weights[used]).astype(np.float32),
    )


def joined(parts: list[Examples]) -> Examples:
    return Examples(
        parts[0].names,
        *(
            np.concatenate([getattr(part, member) for part in parts])
            for member in ("inputs", "is_boundary", "shift_m", "weight")
        ),
    )
