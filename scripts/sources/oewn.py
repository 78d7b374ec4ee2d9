"""Open English WordNet: each lemma that has a space, with the gloss of its first sense."""

from collections.abc import Iterator
from pathlib import PurePath

import yaml
from folders import Files, Folders, table

# The base loaders leave "no" and "1" as strings.
LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def lines(folders: Folders) -> Iterator[str]:
    first_senses: dict[tuple[str, str], str] = {}
    synsets: dict[str, tuple[str, str]] = {}
    for name, text in folders.texts("oewn.tar.gz", r"src/yaml/.*\.yaml").items():
        lexfile = PurePath(name).stem
        for key, value in yaml.load(text, LOADER).items():
            if lexfile.startswith("entries-") and " " in key:
                # Homographs are listed as n-1 and n-2.
                for pos, entry in value.items():
                    first_senses.setdefault((key, pos[0]), entry["sense"][0]["synset"])
            elif "." in lexfile:
                synsets[key] = value["definition"][0], lexfile
    rows = sorted((*entry, *synsets[synset]) for entry, synset in first_senses.items())
    return table("lemma pos gloss lexfile", rows)


FILES: Files = {"lexicons/oewn/oewn.tsv": lines}
