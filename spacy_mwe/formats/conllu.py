"""The ten columns of CoNLL-U: from a table to an `Analysis`, and its changes back."""

import re
from collections.abc import Sequence
from functools import lru_cache

from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import MorphAnalysis
from spacy.vocab import Vocab

from ..analysis import MWE, ROOT, Analysis, CycleError, depths
from ..encodings.links import connected
from ..regrouping import fusing_groups
from .lines import CorpusError
from .parsemetsv import NO_SPACE
from .table import CONLLU, Table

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
        spaces=[NO_SPACE not in cell.split("|") for cell in table.column("MISC")],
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
    text = next((c[9:] for c in table.comments if c.startswith("# text = ")), "")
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
    return str(MorphAnalysis(Vocab(), features))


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
    previous_end = 0
    for at, row in enumerate(table.rows):
        id_ = row[table.columns.index("ID")]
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


def new_table(sentence: Analysis) -> Table:
    """The words, spaces and multiword tokens of a sentence that came from no table."""
    table = Table(CONLLU)
    ranges = {start: (end, form) for start, end, form in sentence.contractions}
    end = 0

    def add(id_: str, form: str, space: bool) -> None:
        table.rows.append([id_, _cell(form), *"_" * 7, "_" if space else NO_SPACE])

    for i, word in enumerate(sentence.words):
        if i in ranges:
            end, form = ranges[i]
            add(f"{i + 1}-{end}", form, sentence.spaces[end - 1] or end == len(sentence))
        add(str(i + 1), word, sentence.spaces[i] or i < end or i + 1 == len(sentence))
    return table


def write_changes(table: Table, old: Analysis, new: Analysis) -> None:
    """Write each layer that `new` has and that differs from `old`, which the table holds."""
    for layer, column in _STRING_COLUMNS.items():
        cells = zip(table.column(column), getattr(old, layer), getattr(new, layer), strict=True)
        table.set_column(column, [_cell(b) if b and b != a else cell for cell, a, b in cells])
    old, new = old.single_rooted(), new.single_rooted()
    if any(head is not None for head in new.heads) and (old.heads, old.deps) != (
        new.heads,
        new.deps,
    ):
        new = new.multi_rooted()
        table.set_column("HEAD", ["_" if head is None else str(head + 1) for head in new.heads])
        table.set_column("DEPREL", [_cell(dep) for dep in new.deps])


def _cell(value: str) -> str:
    return (value if value.isprintable() else re.sub(r"[\t\r\n\0]", " ", value)).strip(" ") or "_"
