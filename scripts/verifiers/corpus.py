"""The frames that a verifier learns from: the labelled streets, and rendered ones."""

import json
import random
from collections.abc import Collection
from pathlib import Path

from bench.harness import Record, Word, records, run
from bench.streets import MIN_ROW, STREETS, TRAINING_STREETS, Street, place_of
from scripts.verifiers import perceptron
from scripts.verifiers.examples import Rule, examples_of, joined

# Ignored curbs are mostly flush or lowered. Ignored barriers are mostly house fronts, shrubs, and
# barriers behind others, which stand in the way as firm ones do.
RULES = {
    "dem-curbs": Rule("road curb", 0.35, 0.35, firm_weight=1, ignored_weight=0),
    "barriers": Rule("barrier", 0.6, 1.2, firm_weight=2, ignored_weight=0.5),
}
# Each street is seen through several matchers, whose errors differ.
PRESETS = {"default": 1.0, "fast": 0.5, "accurate": 0.5}
RENDERED, RENDERED_WEIGHT, RENDERED_SEEDS = "rendered", 0.3, range(1000, 1080)


def rendering_options(seed: int) -> list[Word]:
    """A street and a camera by chance. A camera that is turned aside sees curbs that cross."""
    chance = random.Random(seed)
    between, one_of = chance.uniform, chance.choice
    settings = {
        "mount.z": between(1.2, 2),
        "mount.pitch_deg": between(-1, 5),
        "mount.yaw_deg": one_of((0, 0, between(-30, 30), between(-80, 80))),
        "curvature_per_m": one_of((0, between(-0.025, 0.025))),
        "slope_percent": one_of((0, between(-6, 6))),
        "bank_percent": one_of((0, between(-20, 45))),
        "sidewalk_m": one_of((0, between(0.5, 3))),
        "barrier_setback_m": between(0.5, 4),
        "barrier_height_m": one_of((0.8, between(0.5, 2))),
        "parked_cars": one_of((0, 0, 2, 6)),
        "moving_cars": one_of((0, 1, 3)),
        "bumps": one_of((0, 0, 0, 1)),
    }
    for side in ("left", "right"):
        settings[f"{side}_edge_m"] = between(1.5, 9)
        settings[f"{side}_curb_m"] = one_of((0, between(0.05, 0.12), between(0.08, 0.3)))
    words: dict[str, object] = {key: round(value, 4) for key, value in settings.items()}
    for side in ("left", "right"):
        words[f"{side}_barrier"] = one_of(("none", "rail", "wall", "hedge"))
    for key in ("island", "crosswalk", "houses", "trees"):
        words[key] = int(chance.random() < 0.35)
    words["houses"] = 0
    options = [word for key, value in words.items() for word in ("--set", f"{key}={value}")]
    return ["--seed", seed, "--size", one_of((1242, 1242, 900, 620)), *options]


class Corpus:
    def __init__(self, command: str, work: Path) -> None:
        self.command, self.rule, self.work = command, RULES[command], work
        self.streets = [s for s in STREETS if s.has_barriers or command == "dem-curbs"]
        self.examples: list[tuple[str, perceptron.Examples]] = []
        for street in (*self.streets, *TRAINING_STREETS):
            for preset, weight in PRESETS.items():
                self.add_street(street, preset, weight)
        for seed in RENDERED_SEEDS:
            self.add_rendering(seed)

    def matched(self, inputs: list[Path], key: str, preset: str = "default") -> list[Record]:
        """Records that name stored maps, which are made once."""
        listing = self.work / f"{key}-{preset}.jsonl"
        if not listing.exists():
            maps = listing.with_suffix("")
            listing.write_text(run("disparity", "--preset", preset, "-o", maps, *inputs))
        return records(listing.read_text())

    def tabulate(self, frames: list[Record], matched: list[Record]) -> list[Path]:
        names = {frame["name"] for frame in frames}
        chosen = "".join(json.dumps(r) + "\n" for r in matched if r["name"] in names)
        run(
            self.command,
            "--stations",
            self.work / self.command,
            "--set",
            "tracking=false",
            stdin=chosen,
        )
        return [(self.work / self.command / frame["name"]).with_suffix(".tsv") for frame in frames]

    def add_street(self, street: Street, preset: str, weight: float) -> None:
        frames = street.frames()
        for frame, table in zip(
            frames, self.tabulate(frames, self.matched(street.inputs, street.key, preset))
        ):
            examples = examples_of(table, frame, self.rule, MIN_ROW, weight)
            if self.command == "dem-curbs":  # its own placing is finer than these labels'
                examples.shift_m[:] = float("nan")
            self.examples.append((place_of(street, frame["name"]), examples))

    def add_rendering(self, seed: int) -> None:
        folder = self.work / f"{RENDERED}{seed}"
        if not folder.exists():
            run("synth", "-o", folder, "-n", 1, "--gray", *rendering_options(seed))
        frames = json.loads((folder / "labels.json").read_text())
        for frame, table in zip(frames, self.tabulate(frames, self.matched([folder], folder.name))):
            self.examples.append(
                (RENDERED, examples_of(table, frame, self.rule, 0, RENDERED_WEIGHT))
            )

    def train(self, without: Collection[str] = ()) -> Record:
        return perceptron.train(joined([e for place, e in self.examples if place not in without]))
