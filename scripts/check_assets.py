"""Fail if an asset is missing or wrong: `spacy project assets` exits 0 even then."""

import argparse
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path

import srsly


def problems(data: Path, prefixes: list[str]) -> Iterator[str]:
    for asset in srsly.read_yaml(Path(__file__).parent.parent / "project.yml")["assets"]:
        name = asset["dest"].removeprefix("assets/")
        if not name.startswith(tuple(prefixes)):
            continue
        path = data / name
        content = path.read_bytes() if path.is_file() else b""
        if not content:
            yield f"{path} is missing or empty: run `spacy project assets --extra`"
        elif content.lstrip().startswith(b"<"):
            yield f"{path} is a web page and not a corpus: check its address in project.yml"
        elif asset.get("checksum") not in (None, hashlib.md5(content).hexdigest()):
            yield f"{path} does not have the checksum that project.yml gives"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("prefixes", nargs="+", help="check the assets whose names start so")
    sys.exit("\n".join(problems(**vars(parser.parse_args()))) or 0)
