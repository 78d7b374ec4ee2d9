"""What the bundled French model promises."""

import pytest
import spacy
from helpers import summary

import spacy_mwe
from spacy_mwe.pipeline import bundled


@pytest.fixture(scope="module")
def french():
    return spacy_mwe.load(lang="fr")


def test_it_is_small_and_is_what_a_blank_pipeline_gets(french):
    assert sum(file.stat().st_size for file in (bundled.DIRECTORY / "fr").iterdir()) <= 20_000_000
    nlp, text = spacy.blank("fr"), "Il a pris une décision."
    nlp.add_pipe("mwe_parser")
    assert summary(nlp(text)) == summary(french(text))


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("Elle s'en est rendu compte.", "se rendre compte"),
        ("Elle s’en est rendu compte.", "se rendre compte"),
        ("Le train est en retard à cause du brouillard.", "à cause de"),
        ("Il a réussi grâce aux conseils de sa sœur.", "grâce à"),
        ("La réunion a-t-elle eu lieu hier ?", "avoir lieu"),
        ("Nous mangeons des pommes de terre.", "pomme de terre"),
    ],
)
def test_raw_text(french, text, form):
    doc = french(text)
    nodes = {span._.mwe.canonical: span._.mwe for span in doc.spans["mwe"]}
    assert nodes[form].gloss
    assert nodes[form].kind != "other"


def test_the_command_warns_of_another_language(cli):
    text = "Elle ne savait pas que nous étions dans la maison."
    assert "Try --lang fr" in cli("parse", "--text", text).err
    assert "warning" not in cli("parse", "--lang=fr", "--text", text).err
    assert "Try --lang en" in cli("types", "--lang=fr", "--text", "She did not know it was us.").err
    assert cli("parse", "--lang=de", "--text", text).code == 2
    with pytest.raises(ValueError, match="no bundled model for 'de'"):
        spacy_mwe.load(lang="de")
