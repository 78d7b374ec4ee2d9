"""The ten columns of CoNLL-U: from a table to an `Analysis`, and its changes back."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

from spacy.morphology import Morphology  # type: ignore[import-not-found]
from spacy.parts_of_speech import IDS as POS_IDS

from ..analysis import MWE, ROOT, Analysis, CycleError, depths
from ..encodings.links import connected
from ..regrouping import contracted, fusing_groups, spaced
from .lines import CorpusError
from .parsemetsv import NO_SPACE
from .table import CONLLU, Table, printable

_STRING_COLUMNS = {"lemmas": "LEMMA", "pos": "UPOS", "tags": "XPOS", "morphs": "FEATS"}
_FEATURES = re.compile(r"[^=|]+=[^=|]+(\|[^=|]+=[^=|]+)*")
DEFAULT_RELATIONS = ("fixed", "flat", "compound:prt", "compound:lvc")


def read_words(table: Table) -> Analysis:
    """Everything but the MWEs."""
    words = table.column("FORM")
    lemmas, pos, tags, morphs, deps = (
        ["" if cell == "_" else cell for cell in table.column(name)]
        for name in (*_STRING_COLUMNS.values(), "DEPREL")
    )
    sentence = Analysis(
        words,
        spaces=[cell == "_" or NO_SPACE not in cell.split("|") for cell in table.column("MISC")],
        lemmas=lemmas,
        # spaCy's POS takes UD's tags alone, so any others become the fine-grained tag.
        pos=[tag if tag in POS_IDS else "" for tag in pos],
        tags=[
            tag or ("" if upos in POS_IDS else upos) for tag, upos in zip(tags, pos, strict=True)
        ],
        morphs=list(map(_morph, morphs)),
        heads=_read_heads(table),
    )
    sentence.deps = [
        "" if head is None else dep or ("root" if head == ROOT else "dep")
        for head, dep in zip(sentence.heads, deps, strict=True)
    ]
    lacks_space_after = all(sentence.spaces)
    _read_ranges(table, sentence)
    if lacks_space_after:
        _take_spaces_from_text(table, sentence)
    return sentence


def _take_spaces_from_text(table: Table, sentence: Analysis) -> None:
    """Some corpora, such as Sequoia, show their spacing only in the `# text` comment."""
    text = table.comment("text") or ""
    spaces, at = list(sentence.spaces), 0
    for form, words in zip(*fusing_groups(sentence.words, sentence.contractions), strict=True):
        if not text.startswith(form, at):
            return
        end = at = at + len(form)
        while text[at : at + 1].isspace():
            at += 1
        spaces[words[-1]] = at > end or at == len(text)
    sentence.spaces = spaces


@lru_cache(maxsize=4096)
def _morph(features: str) -> str:
    """As spaCy keeps them, so that a Doc's can be compared with the file's."""
    if not _FEATURES.fullmatch(features):
        return ""
    return str(Morphology.dict_to_feats(Morphology.feats_to_dict(features)))


@lru_cache(maxsize=4096)
def _ud_features(features: str) -> str:
    """UD sorts features, and the values of each, ignoring case. spaCy does not ignore it."""
    if not _FEATURES.fullmatch(features):
        return features
    pairs = (feature.split("=") for feature in features.split("|"))
    items = (
        f"{name}={','.join(sorted(values.split(','), key=str.lower))}" for name, values in pairs
    )
    return "|".join(sorted(items, key=str.lower))


def _read_heads(table: Table) -> list[int | None]:
    cells = table.column("HEAD")
    heads: list[int | None] = []
    for word, cell in enumerate(cells):
        if cell in ("_", "-"):
            heads.append(None)
        elif cell.isascii() and cell.isdigit() and len(cell) < 9 and int(cell) <= len(cells):
            heads.append(int(cell) - 1)
        else:
            raise table.error(
                word, f"the head is {cell!r}, not _ or a number from 0 to {len(cells)}"
            )
    try:
        depths(heads)
    except CycleError as error:
        cause = f"{error}. Correct the HEAD column so that every word leads up to a root, head 0"
        raise table.error(error.word, cause) from None
    return heads


def _read_ranges(table: Table, sentence: Analysis) -> None:
    previous_end, id_at = 0, table.columns.index("ID")
    for at, row in enumerate(table.rows):
        id_ = row[id_at]
        if "-" not in id_:
            continue
        cells = dict(zip(table.columns, row, strict=True))
        first, end = map(int, id_.split("-"))
        if not previous_end < first < end <= len(sentence):
            cause = f"the range {id_} does not fit the sentence's {len(sentence)} words"
            raise CorpusError(table.path, table.lines[at] if table.lines else None, cause)
        start, previous_end = first - 1, end
        # "do" + "n't" can stay as written. "de" + "le" for "du" needs a space.
        is_spelt_out = "".join(sentence.words[start:end]) == cells["FORM"]
        sentence.spaces[start : end - 1] = [not is_spelt_out] * (end - first)
        sentence.spaces[end - 1] &= NO_SPACE not in cells.get("MISC", "").split("|")
        sentence.contractions.append((start, end, cells["FORM"]))


def mwes_from_relations(sentence: Analysis, relations: Sequence[str]) -> list[MWE] | None:
    """An MWE for each group of words joined by one of `relations`, or by a subtype of it."""
    if not sentence.has_tree:
        return None
    mwes = []
    for relation in relations:
        mwes += connected(
            (word, head, relation)
            for word, (head, dep) in enumerate(zip(sentence.heads, sentence.deps, strict=True))
            if head is not None
            and head != ROOT
            and (dep == relation or (dep.startswith(f"{relation}:") and dep not in relations))
        )
    return mwes


def word_cells(text: Analysis) -> dict[str, list[str]]:
    """The columns of the words of one or more sentences."""
    cells = {name: _cells(text, layer) for layer, name in _STRING_COLUMNS.items()}
    cells |= _tree_cells(text) | {"FORM": _cells(text, "words"), "DEPS": ["_"] * len(text)}
    cells["MISC"] = ["_" if space else NO_SPACE for space in text.spaces]
    for _, end in text.bounds():
        cells["MISC"][end - 1] = "_"
    return cells


def new_table(sentence: Analysis, columns: tuple[str, ...] = CONLLU) -> Table:
    """All but the MWEs of a sentence that came from no table."""
    cells = word_cells(replace(sentence, starts=[0]))
    rows = zip(*(cells.get(name, ["_"] * len(sentence)) for name in columns), strict=True)
    table = Table(columns, rows=list(map(list, rows)))
    if sentence.contractions:
        for start, end, form in sorted(sentence.contractions, reverse=True):
            own = {"ID": f"{start + 1}-{end}", "FORM": printable(form) or "_"}
            table.rows.insert(start, [own.get(name, "_") for name in columns])
        _write_spaces(table, sentence)
    return table


def write_changes(table: Table, old: Analysis, new: Analysis) -> None:
    """Write each layer that `new` has and that differs from `old`, which the table holds."""
    for layer, name in _STRING_COLUMNS.items():
        before, after = getattr(old, layer), getattr(new, layer)
        if before != after:
            cells = zip(table.column(name), _cells(new, layer), before, after, strict=True)
            table.set_column(name, [cell if b and b != a else kept for kept, cell, a, b in cells])
    old, rooted = old.single_rooted(), new.single_rooted()
    is_changed = (old.heads, old.deps) != (rooted.heads, rooted.deps)
    if is_changed and any(head is not None for head in new.heads):
        for name, column in _tree_cells(new).items():
            table.set_column(name, column)


def conform(table: Table, sentence: Analysis) -> None:
    """Spell a table from another corpus as CoNLL-U does. Its annotation stays the same."""
    table.set_column("FEATS", list(map(_ud_features, table.column("FEATS"))))
    for name in ("HEAD", "DEPREL", "DEPS"):
        at = CONLLU.index(name)
        for row in table.rows:
            row[at] = "_" if row[at] == "-" else row[at]
    _write_spaces(table, sentence)


def text_of(sentence: Analysis) -> str:
    """The value of the `# text` comment."""
    written = contracted(sentence)
    return spaced(_cells(written, "words"), written.spaces).rstrip(" ")


def _write_spaces(table: Table, sentence: Analysis) -> None:
    """`SpaceAfter` belongs on a multiword token, and never on its words."""
    if "MISC" not in table.columns:
        return
    at, range_end = table.columns.index("MISC"), 0
    for row in table.rows:
        last = row[0].rpartition("-")[2]
        if not last.isdigit():
            continue
        end, items = int(last), row[at].split("|")
        is_joined = NO_SPACE in items if end == len(sentence) else not sentence.spaces[end - 1]
        is_joined &= end > range_end
        range_end = max(range_end, end)
        if is_joined != (NO_SPACE in items):
            others = [item for item in items if item not in ("_", NO_SPACE)]
            row[at] = "|".join(others + [NO_SPACE] * is_joined) or "_"


def _tree_cells(text: Analysis) -> dict[str, list[str]]:
    deps = _cells(text, "deps")
    # Nearly every tree has just spaCy's one ROOT, and need not be searched for others.
    if "_" in deps or "root" in "".join(deps) or deps.count("ROOT") != text.heads.count(ROOT):
        text = text.multi_rooted()
        deps = _cells(text, "deps")
    else:
        deps = ["root" if dep == "ROOT" else dep for dep in deps]
    ids: list[str] = []
    heads: list[str] = []
    for start, end in text.bounds():
        own = _numbers(end - start)
        named: dict[int | None, str] = {ROOT: "0"}
        named.update(zip(range(start, end), own, strict=True))
        ids += own
        heads += map(named.get, text.heads[start:end], repeat("_"))
    return {"ID": ids, "HEAD": heads, "DEPREL": deps}


@lru_cache(maxsize=128)
def _numbers(n: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, n + 1)))


def _cells(sentence: Analysis, layer: str) -> list[str]:
    values: list[str] = getattr(sentence, layer)
    if not (joined := "".join(values)):
        return ["_"] * len(values)
    if " " in joined or not joined.isprintable():
        values = [printable(value, " " if layer in ("tags", "deps") else "\t") for value in values]
    if layer == "morphs":
        values = list(map(_ud_features, values))
    return values if all(values) else [value or "_" for value in values]
