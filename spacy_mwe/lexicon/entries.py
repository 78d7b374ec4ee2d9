"""An entry: a known expression, whether a corpus, a dictionary or the user gave it."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice, product
from typing import Any, NamedTuple

from ..analysis import KINDS
from ..words import as_typed, normalise
from .matching import SLOT_MARK
from .trie import MAX_GAP

MODES = ("evidence", "force", "block")
SLOTS = {"*", "_", "one's", "someone's", "somebody's", "sb's"}
SLOTS |= {"someone", "somebody", "something", "sb", "sth"}
USER, CORPUS = "user", "corpus"
# The `max_gap` of an entry that sets none.
ANY_GAP = -1
FIELDS = ("text", "label", "mode", "max_gap", "canonical", "kind", "gloss", "source")
# pandas writes a column of whole numbers with gaps as floats.
_GAPS = {f"{n}{end}": n for n in range(MAX_GAP + 1) for end in ("", ".0")}
_GAPS |= dict.fromkeys(("None", "nan", ""), ANY_GAP)
_MOST_SPELLINGS = 32

Tokenizer = Callable[[str], Iterable[Any]]


class Entry(NamedTuple):
    """`phrase` is its words as they are matched, and `variants` their other tokenisations."""

    phrase: str
    label: str = ""
    mode: str = MODES[0]
    max_gap: int = ANY_GAP
    text: str = ""
    canonical: str = ""
    kind: str = ""
    gloss: str = ""
    source: str = ""
    variants: tuple[str, ...] = ()

    @property
    def spelling(self) -> str:
        return self.text or self.phrase.replace("\t", " ").replace(SLOT_MARK, "*")

    @property
    def identity(self) -> str:
        return f"{self.source}:{self.spelling}"

    def to_mapping(self) -> dict[str, Any]:
        """What `make_entry` would take."""
        given = self._replace(text=self.spelling)._asdict()
        return {key: given[key] for key in FIELDS[:-1] if given[key] not in ("", ANY_GAP)}


def make_entry(item: str | Mapping[str, Any], tokenizer: Tokenizer) -> Entry:
    """Check a phrase, or a mapping with its `text` and any other `FIELDS`."""
    if isinstance(item, str):
        item = {"text": item}
    if not isinstance(item, (dict, Mapping)) or not isinstance(item.get("text"), str):
        raise ValueError(f"an entry is a phrase, or a mapping with a 'text', not {item!r}")
    if unknown := [key for key in item if key not in FIELDS]:
        raise ValueError(f"{unknown[0]!r} is not one of {', '.join(FIELDS)}")
    fields: dict[str, Any] = {key: _cell(value) for key, value in item.items()}
    fields["mode"] = fields.get("mode", "").lower() or MODES[0]
    if fields["mode"] not in MODES:
        raise ValueError(f"the mode {item['mode']!r} is not one of {', '.join(MODES)}")
    if fields.get("kind"):
        fields["kind"] = fields["kind"].lower().replace(" ", "_").replace("-", "_")
        if fields["kind"] not in KINDS:
            raise ValueError(f"the kind {item['kind']!r} is not one of {', '.join(KINDS)}")
    fields["max_gap"] = _GAPS.get(str(item.get("max_gap")))
    if fields["max_gap"] is None:
        raise ValueError(f"max_gap is {item['max_gap']!r}, not a whole number from 0 to {MAX_GAP}")
    phrase, *variants = _phrases(fields["text"], tokenizer)
    return Entry(phrase, variants=tuple(variants), **fields)


def _cell(value: Any) -> str:
    # An empty cell of a data frame is NaN, which differs from itself.
    return " ".join(str(value).split()) if value and value == value else ""


def _phrases(text: str, tokenizer: Tokenizer) -> list[str]:
    """The text's keys as it is typed and then, since case can change them, in other cases."""
    pieces = as_typed(text).replace(SLOT_MARK, "").split()
    lowered = list(map(normalise, pieces))
    words = [i for i, piece in enumerate(lowered) if piece not in SLOTS]
    # A slot at either end adds nothing to the match, but "or something" ends in a word.
    kept = range(words[0], words[-1] + 1) if len(words) > 1 else range(len(pieces))
    parts: list[list[str]] = []
    for at in kept:
        if lowered[at] not in SLOTS or at in (kept[0], kept[-1]):
            parts.append(_tokenisations(pieces[at], lowered[at], tokenizer))
        elif parts[-1] != [SLOT_MARK]:
            parts.append([SLOT_MARK])
    if not parts:
        raise ValueError("an entry needs at least one word")
    return list(map("\t".join, islice(product(*parts), _MOST_SPELLINGS)))


def _tokenisations(piece: str, lowered: str, tokenizer: Tokenizer) -> list[str]:
    # spaCy's own tokenizer leaves a run of letters whole, unless it has a rule for it.
    rules = getattr(tokenizer, "rules", None)
    if rules is not None and lowered.isalpha() and lowered not in rules and piece not in rules:
        return [lowered]
    cases = (piece, lowered, lowered.capitalize(), lowered.upper(), piece.upper())
    keys = ((normalise(token.text) for token in tokenizer(case)) for case in dict.fromkeys(cases))
    found = ("\t".join(filter(None, own)) or lowered for own in keys)
    # Whole, too: a corpus's words, or another case, need not be split at all.
    return list(dict.fromkeys([*found, lowered]))
