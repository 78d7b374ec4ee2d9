"""Make the files that are derived from the downloads in project.yml. Those that exist are kept."""

import argparse
import gzip
import sys
import tarfile
from pathlib import Path

import magpie
import oewn
import propbank_ewt
import propbank_frames
import raw_english
import semcor
import wiktionary_en
import wiktionary_fr
import wordnet
from folders import Folders

SOURCES = (
    magpie,
    oewn,
    propbank_ewt,
    propbank_frames,
    raw_english,
    semcor,
    wiktionary_en,
    wiktionary_fr,
)


def convert(downloads: Path, data: Path, wordnet_folder: Path | None = None) -> list[str]:
    """Make every file that can be made, and return what is wrong with the others."""
    files = {data / name: lines for source in SOURCES for name, lines in source.FILES.items()}
    files |= {(wordnet_folder or data / "wordnet") / n: lines for n, lines in wordnet.FILES.items()}
    problems = []
    for path, lines in files.items():
        if path.exists():
            continue
        try:
            write(path, "".join(f"{line}\n" for line in lines(Folders(downloads, data))))
            print(f"Made {path}")
        except FileNotFoundError as error:
            problems.append(f"{path} needs {error.filename}: see docs/data.md")
        except (OSError, EOFError, ValueError, tarfile.TarError) as error:
            problems.append(f"{path} cannot be made: {error}")
    return problems


def write(path: Path, text: str) -> None:
    """Whole or not at all, since a file that exists is taken to be finished."""
    if not text:
        raise ValueError("nothing was found in its download")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft, data = path.with_name(f".{path.name}.partial"), text.encode()
    draft.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)
    draft.replace(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("downloads", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--wordnet", dest="wordnet_folder", type=Path, help="WordNet's folder, if not DATA/wordnet"
    )
    sys.exit("\n".join(convert(**vars(parser.parse_args()))) or 0)
