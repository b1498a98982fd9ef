"""Both methods on the real sky frames, and faint trails added to two of those that have none."""

from pathlib import Path

from bench import injected_trails as injected
from bench.harness import Score, run, score

CROWDED = "microobservatory/HATP-32171220023912.FITS.fz"
SPARSE = "startracker/2019-07-29T204726_Alt40_Azi135_Try1.png"
TRIALS = 10


def measure(scratch: Path) -> list[Score]:
    scores = []
    for method in ("matched", "thesis"):
        found = run("leo-streaks", "--method", method, injected.FOLDER)
        result = score("streaks", injected.LABELS, found)
        keys = ("sensitivity", "precision", "class_accuracy")
        scores += [Score(f"{method} {key}", result[key], slack=2.5) for key in keys]
    skies = map(injected.read_sky, (CROWDED, SPARSE))
    recovered = sum(injected.recover(sky, 10, "line", TRIALS, scratch)[0] for sky in skies)
    return [*scores, Score("injected at SNR 10", 50 * recovered / TRIALS, slack=5)]
