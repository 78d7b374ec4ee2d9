"""Token boundaries that do not depend on how a text was typed, found in linear time.

The tokenizer is shown a clean stand-in for the text, and its boundaries are carried back.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import pairwise

from spacy.language import Language
from spacy.tokenizer import Tokenizer  # type: ignore[import-not-found]
from spacy.tokens import Doc
from spacy.util import compile_infix_regex, compile_prefix_regex, compile_suffix_regex, registry

from ..words import INVISIBLE

# spaCy's rules take time in the square of a run without a space, so a longer one is cut first.
LONGEST_UNSPACED = 100
# Strides over ordinary text without looking at most of it.
_SPACED = re.compile(rf"(?:.{{0,{LONGEST_UNSPACED}}} )*", re.DOTALL)
_LIGATURES = {chr(c): unicodedata.normalize("NFKC", chr(c)) for c in range(0xFB00, 0xFB07)}
_ODD = re.compile(f"[{''.join(sorted({*INVISIBLE, *_LIGATURES}))}]")
# In Arabic and Indic scripts the joiners are part of the spelling.
_JOINED = re.compile("[\u0600-\u0dff][\u200c\u200d]")
# An address, a word, or a mark and its repeats.
_PIECE = re.compile(
    r"""(?P<address>(?:[a-z]{2,10}://|www\.)[^<>"]*[\w/=#])|[^\W_]+(?:['’][^\W_]+)?|(.)\2*"""
)
_PLACEHOLDER = "x"

# A character of the stand-in, and its place in the text.
Placed = tuple[str, int]


class HardenedTokenizer(Tokenizer):
    """spaCy's tokenizer, with its rules applied as `tokenise` applies them."""

    def __call__(self, string: str) -> Doc:
        return _tokenise(super().__call__, string)


@registry.tokenizers("spacy_mwe.Tokenizer.v1")
def make_tokenizer() -> Callable[[Language], Tokenizer]:
    """For `[nlp.tokenizer]`, in place of `spacy.Tokenizer.v1`."""

    def build(nlp: Language) -> Tokenizer:
        own = nlp.Defaults
        return HardenedTokenizer(
            nlp.vocab,
            own.tokenizer_exceptions,
            compile_prefix_regex(own.prefixes).search if own.prefixes else None,
            compile_suffix_regex(own.suffixes).search if own.suffixes else None,
            compile_infix_regex(own.infixes).finditer if own.infixes else None,
            own.token_match,
            own.url_match,
            max_cache_size=50_000,
        )

    return build


def tokenise(tokenizer: Callable[[str], Doc], text: str) -> Doc:
    """A Doc of exactly this text, with the token boundaries of its clean spelling."""
    # Any other tokenizer may want long runs, as for Chinese, or set more than the words.
    return _tokenise(tokenizer, text) if type(tokenizer) is Tokenizer else tokenizer(text)


def _tokenise(tokenizer: Callable[[str], Doc], text: str) -> Doc:
    if not isinstance(text, str) or (_is_clean(text) and not _has_long_run(text)):
        return tokenizer(text)
    parts: list[str] = []
    places: list[int] = []
    for run in re.finditer(r"\s+|\S+", text):
        if _is_clean(run[0]) and not _has_long_run(run[0]):
            parts.append(run[0])
            places += range(*run.span())
        else:
            for character, place in _stand_in(run[0]):
                parts.append(character)
                places.append(run.start() + place)
    return _carried_back(tokenizer("".join(parts)), places, text)


def _is_clean(text: str) -> bool:
    return text.isascii() or (not _ODD.search(text) and unicodedata.is_normalized("NFC", text))


def _has_long_run(text: str) -> bool:
    rest = _SPACED.sub("", text, count=1)
    return (
        len(rest) > LONGEST_UNSPACED and max(map(len, rest.split()), default=0) > LONGEST_UNSPACED
    )


def _stand_in(run: str) -> Iterator[Placed]:
    placed = _cleaned(run) or [(_PLACEHOLDER, 0)]
    placed[0] = placed[0][0], 0
    if len(placed) <= LONGEST_UNSPACED:
        yield from placed
        return
    for piece in _PIECE.finditer("".join(character for character, _ in placed)):
        start, end = piece.span()
        if start:
            yield " ", placed[start][1]
        if piece["address"] or piece[2] or end - start > LONGEST_UNSPACED:
            yield _PLACEHOLDER, placed[start][1]
        else:
            yield from placed[start:end]


def _cleaned(run: str) -> list[Placed]:
    placed: list[Placed] = []
    for at, character in enumerate(run):
        if character in INVISIBLE and not (at and _JOINED.match(run, at - 1)):
            continue
        if placed and len(both := unicodedata.normalize("NFC", placed[-1][0] + character)) == 1:
            placed[-1] = both, placed[-1][1]
        else:
            placed += [(letter, at) for letter in _LIGATURES.get(character, character)]
    return placed


def _carried_back(clean: Doc, places: list[int], text: str) -> Doc:
    """Each token runs up to the next, so what was left out joins the token before it."""
    tokens = {places[token.idx]: token for token in clean}
    words, spaces = [], []
    for start, end in pairwise([*tokens, len(text)]):
        spaces.append(bool(tokens[start].whitespace_) and text[end - 1] == " ")
        words.append(text[start : end - spaces[-1]])
    doc = Doc(clean.vocab, words, spaces)
    for token, word, model in zip(doc, words, tokens.values(), strict=True):
        spelling = word if word.isascii() else "".join(letter for letter, _ in _cleaned(word))
        if spelling == model.text:
            token.norm_ = model.norm_
        elif not spelling:
            # Nothing of it can be seen, so it must not pass for a word.
            token.lex.is_space = True
    return doc
