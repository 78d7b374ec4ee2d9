"""The examples in the docs run, and the reference lists all that is public."""

import re

import pytest
import typer
from helpers import PROJECT
from spacy.language import Language

import spacy_mwe
from spacy_mwe.cli import app

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
REFERENCE = (PROJECT / "docs" / "reference.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, run_examples):
    text = page.read_text(encoding="utf-8")
    run_examples(text)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_reference_lists_every_name_setting_and_flag():
    names = [*spacy_mwe.__all__, *(n for n in dir(spacy_mwe.LexicalNode) if n[0] != "_")]
    for factory in ("mwe_parser", "merge_mwes"):
        names += Language.get_factory_meta(factory).default_config
    assert not [name for name in names if not re.search(f"`{name}[`(]", REFERENCE)]
    for name, command in typer.main.get_command(app).commands.items():
        (row,) = re.findall(rf"^\| `{name} .*", REFERENCE, re.MULTILINE)
        flags = {flag for option in command.params for flag in option.opts if flag[:2] == "--"}
        assert set(re.findall(r"`(--[a-z-]+)`", row)) == flags
