"""Lane lines in the 15 real fisheye frames, all of which were seen in development."""

from pathlib import Path

from bench import fisheye_sets as sets
from bench.harness import Score, records, score

# From the data sets' READMEs.
PRINCIPAL_OFFSETS_M = {
    "00141_MVL.jpg": 1.47,
    "00096_MVR.jpg": -1.52,
    "001022 L.jpg": 1.29,
    "001022 R.jpg": -2.85,
    "001022 F.jpg": 1.22,
    "001022 B.jpg": 1.31,
}
NEGATIVES = ("000000 L.jpg", "000000 R.jpg")
MISSED_M = 1.0


def measure(scratch: Path) -> list[Score]:
    text = sets.woodscape("lanes-fisheye") + sets.tongji("lanes-fisheye")
    lines = {r["name"]: [label["attributes"] for label in r["labels"]] for r in records(text)}
    errors = [
        next((abs(line["offset"] - y) for line in lines[name] if line["principal"]), MISSED_M)
        for name, y in PRINCIPAL_OFFSETS_M.items()
    ]
    labels = (sets.WOODSCAPE_LABELS, text, "--labels", sets.TONGJI_LABELS)
    every = score("lanes", *labels)
    return [
        Score("sensitivity", every["sensitivity"]),
        Score("precision", every["precision"]),
        Score("valente f1", score("lanes", *labels, "--protocol", "valente")["f1"]),
        Score("worst offset cm", 100 * max(errors), lower_is_better=True, slack=1),
        Score("lines in negatives", sum(len(lines[n]) for n in NEGATIVES), True, slack=0),
    ]
