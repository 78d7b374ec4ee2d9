"""SemCor 3.0: its sentences, with WordNet's multiword entries and the names."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import PurePath

from folders import Files, Folders, json_line

# How far from a tagged word the rest of its entry is looked for.
REACH = 6


def parse(sentence: str) -> tuple[list[str], list[tuple[dict[str, str], list[int]]]]:
    """The words, and the attributes and words of each word form, its distant parts included."""
    words, forms = [], []
    for tag, text in re.findall(r"<(wf[^>]*|punc)>(.*?)</(?:wf|punc)>", sentence):
        start = len(words)
        words += [word for word in text.split("_") if word] or [text]
        if tag != "punc":
            pairs = re.findall(r'(\w+)=("[^"]*"|\S+)', tag)
            forms.append(({k: v.strip('"') for k, v in pairs}, list(range(start, len(words)))))
    for at, (attributes, own) in enumerate(forms):
        if "dc" in attributes and 0 <= (head := at + int(attributes["dc"])) < len(forms):
            forms[head][1].extend(own)
    return words, [(attributes, sorted(own)) for attributes, own in forms if "dc" not in attributes]


def recovered(words: list[str], at: int, lemma: str) -> list[int] | None:
    """Where an entry's words are, given the one that is tagged. They keep the entry's order."""
    parts, lower = lemma.split(), [word.lower() for word in words]
    own = max(range(len(parts)), key=lambda i: SequenceMatcher(None, parts[i], lower[at]).ratio())
    found = [at]
    for step, others in ((-1, parts[:own][::-1]), (1, parts[own + 1 :])):
        last = at
        for part in others:
            nearby = range(last + step, at + step * (REACH + 1), step)
            last = next((i for i in nearby if 0 <= i < len(words) and lower[i] == part), None)
            if last is None:
                return None
            found.append(last)
    return sorted(found)


def layers(sentence: str) -> dict[str, list]:
    words, forms = parse(sentence)
    mwes, untagged, partial = [], [], []
    for attributes, own in forms:
        surface, pos = " ".join(words[i] for i in own), attributes.get("pos", "")
        lemma = attributes.get("lemma", "").replace("_", " ")
        unit, has_sense = {"words": own, "lemma": lemma, "pos": pos}, "lexsn" in attributes
        if len(own) == 1:
            if has_sense and " " in lemma and "-" not in surface:
                if whole := recovered(words, own[0], lemma):
                    mwes.append(unit | {"words": whole, "kind": "sense", "recovered": True})
                else:
                    partial.append(unit)
        elif "pn" in attributes or (pos == "NNP" and not has_sense):
            mwes.append(unit | {"lemma": surface, "kind": "name"})
        elif has_sense:
            mwes.append(unit | {"kind": "sense"})
        else:
            untagged.append(unit | {"lemma": surface.lower()})
    return {"words": words, "mwes": mwes, "untagged": untagged, "partial": partial}


def lines(folders: Folders) -> Iterator[str]:
    files = folders.texts("semcor.tar.gz", r"data/semcor3\.0/brown./tagfiles/br-.*")
    for name, text in files.items():
        *_, part, _, file = PurePath(name).with_suffix("").parts
        for number, sentence in re.findall(r'<s snum="?(\d+)"?>(.*?)</s>', text, re.DOTALL):
            yield json_line(id=f"{file}:{number}", part=part, **layers(sentence))


FILES: Files = {"semcor/semcor.jsonl.gz": lines}
