"""Scores each place with a verifier that was trained without it."""

import json
from collections.abc import Collection
from pathlib import Path

from bench.harness import Record, Word, print_table, records, run
from bench.streets import HELD_OUT, PLACES, height_errors_cm, place_of, pooled_score
from scripts.verifiers.corpus import Corpus


def detect(
    corpus: Corpus, models: dict[str, Path], *options: Word, cued: bool = False
) -> list[tuple[str, Record]]:
    """The labelled frames' records, with their places. A sequence is run whole."""
    found = []
    for street in corpus.streets:
        places = {frame["name"]: place_of(street, frame["name"]) for frame in street.frames()}
        matched = corpus.matched(street.inputs, street.key)
        for place in sorted(set(places.values())):
            chosen = [r for r in matched if "videoName" in r or places.get(r["name"]) == place]
            text = "".join(json.dumps(record) + "\n" for record in chosen)
            if cued:
                text = run("deep-curbs", stdin=text)
            output = records(run(corpus.command, "--verifier", models[place], *options, stdin=text))
            found += [(place, record) for record in output if record["name"] in places]
    return found


def row(
    corpus: Corpus,
    title: str,
    found: list[tuple[str, Record]],
    places: Collection[str],
    *options: Word,
) -> list[object]:
    kept = [record for place, record in found if place in places]
    scores = pooled_score(corpus.command, kept, corpus.work, *options)
    keys = ("sensitivity", "precision", "length_f1")
    return [title, len(kept), *(scores.get(key) for key in keys)]


def report_cues(corpus: Corpus, models: dict[str, Path]) -> None:
    """Without KITTI 2015, whose frames deep-curbs was trained on."""
    rows = []
    for title, cued in (("stereo alone", False), ("with deep-curbs", True)):
        found = [f for f in detect(corpus, models, cued=cued) if "kitti2015" not in f[1]["url"]]
        rows.append(row(corpus, title, found, PLACES, "--source", "dem-curbs"))
    print_table(("cues", "frames", "sensitivity", "precision", "length F1"), rows)


def report(corpus: Corpus) -> None:
    models = {place: corpus.work / f"{corpus.command} without {place}.json" for place in PLACES}
    for place, path in models.items():
        path.write_text(json.dumps(corpus.train(without=[place])))
    tracked, single = detect(corpus, models), detect(corpus, models, "--set", "tracking=false")
    rows = [
        row(corpus, "all places", tracked, PLACES),
        row(corpus, "places not tuned on", tracked, HELD_OUT),
        row(corpus, "without tracking", single, PLACES),
        row(corpus, "--model polyline", detect(corpus, models, "--model", "polyline"), PLACES),
        row(corpus, "thesis' rule", tracked, PLACES, "--protocol", "ghidini"),
        row(corpus, "thesis' rule, without tracking", single, PLACES, "--protocol", "ghidini"),
    ]
    rows += [row(corpus, place, tracked, [place]) for place in sorted({p for p, _ in tracked})]
    print_table((corpus.command, "frames", "sensitivity", "precision", "length F1"), rows)
    if corpus.command == "dem-curbs":
        errors = sorted(abs(e) for e in height_errors_cm([record for _, record in tracked]))
        print(f"Median height error over {len(errors)} curbs: {errors[len(errors) // 2]:.1f} cm")
        report_cues(corpus, models)
