"""Time whole commands, start-up included, beside those of another checkout that has been built."""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

ROUNDS = 3
CHECKOUT = Path(__file__).parent.parent
# These two print their own time, which leaves out importing spaCy.
LOAD = """
import time, spacy, spacy_mwe
started = time.process_time()
nlp = spacy_mwe.load()
nlp("She gave it up.")
"""
FIRST_PASS = f"""{LOAD}
import gzip, sys
docs = [nlp.make_doc(line) for line in gzip.open(sys.argv[1], "rt").read().splitlines()[:500]]
started = time.process_time()
list(nlp.pipe(docs))
"""
REPORT = "print(time.process_time() - started)"


def seconds(arguments: list, checkout: Path) -> float:
    before = os.times()
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, *arguments]
    printed = subprocess.run(
        command, cwd=checkout, env=environment, check=True, capture_output=True
    ).stdout
    return float(printed) if printed else sum(os.times()[2:4]) - sum(before[2:4])


def main(text: Path, other: Path) -> None:
    # As pip does when it installs.
    for checkout in (CHECKOUT, other):
        compileall.compile_dir(checkout / "spacy_mwe", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        parse = ["-m", "spacy_mwe", "parse", text.resolve(), "--by-line", "--output"]
        commands = {
            "Load and first sentence": ["-c", LOAD + REPORT],
            "First pass over 500 lines": ["-c", FIRST_PASS + REPORT, text.resolve()],
            **{f"parse to .{own}": [*parse, f"{folder}/a.{own}"] for own in ("cupt", "jsonl")},
        }
        for name, arguments in commands.items():
            rounds = [[seconds(arguments, own) for own in (CHECKOUT, other)] for _ in range(ROUNDS)]
            ours, theirs = map(median, zip(*rounds, strict=True))
            print(f"{name}: {ours:.2f} s against {theirs:.2f} s, {theirs / ours:.2f}x", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="gzipped, with a paragraph a line")
    parser.add_argument("other", type=Path, help="the other checkout")
    main(**vars(parser.parse_args()))
