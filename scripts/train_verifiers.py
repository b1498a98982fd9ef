"""Trains the verifier of dem-curbs or barriers, or scores it on places that it was not trained on.

    python3 -m scripts.train_verifiers dem-curbs models/curb-verifier.json
    python3 -m scripts.train_verifiers dem-curbs --cross-validate

Run it from the project's root after `make`, with the real data in $WAYSIDE_DATA.
"""

import argparse
import json
import tempfile
from pathlib import Path

from scripts.verifiers import crossvalidation
from scripts.verifiers.corpus import Corpus


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("command", choices=("dem-curbs", "barriers"))
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("model", nargs="?", type=Path, help="train on everything, and write this")
    goal.add_argument("--cross-validate", action="store_true", help="print scores")
    parser.add_argument("--work", type=Path, help="keep renderings and maps here, for the next run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Corpus(arguments.command, arguments.work or Path(scratch))
        if arguments.cross_validate:
            crossvalidation.report(corpus)
        else:
            arguments.model.write_text(json.dumps(corpus.train(), separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
