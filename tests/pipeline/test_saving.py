import json
import pickle
import random
import shutil
import subprocess
import sys
from importlib.metadata import distribution

import pytest
import spacy
import srsly
from helpers import (
    FIGURE_1,
    PROJECT,
    SAMPLE,
    SMALL_MODEL,
    fit,
    sample_examples,
    small_pipeline,
    summary,
    texts,
)
from spacy.tokens import DocBin

import spacy_mwe


def python(*arguments):
    result = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_a_new_process_needs_no_import(model):
    code = f"""
import spacy, sys
spacy.blank("de")
assert "spacy_mwe.pipeline.component" not in sys.modules
doc = spacy.load({str(model)!r})("She gave it up.")
print(doc.spans["mwe"][0]._.mwe.lemma)
"""
    assert python("-c", code) == "give up\n"


def test_every_registry_name_resolves_and_is_in_the_reference():
    reference = (PROJECT / "docs" / "reference.md").read_text(encoding="utf-8")
    points = [p for p in distribution("spacy-mwe").entry_points if p.group != "console_scripts"]
    assert len(points) >= 6
    for point in points:
        assert callable(spacy.registry.get(point.group.partition("_")[2], point.name))
        assert f"`{point.name}`" in reference


def test_bytes_disk_and_pickle_give_the_same_analyses(trained, model, monkeypatch):
    expected = summary(trained(FIGURE_1))
    assert summary(pickle.loads(pickle.dumps(trained))(FIGURE_1)) == expected
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.setattr(pickle, name, None)
    assert summary(spacy.load(model)(FIGURE_1)) == expected
    empty = spacy.util.load_model_from_config(trained.config)
    assert summary(empty.from_bytes(trained.to_bytes())(FIGURE_1)) == expected


@pytest.mark.parametrize("part", ["cfg", "model", "lexicon", "entries"])
@pytest.mark.parametrize("harm", ["truncate", "remove"])
def test_a_damaged_model_is_refused(model, tmp_path, part, harm):
    file = shutil.copytree(model, tmp_path / "copy") / "mwe_parser" / part
    if harm == "remove":
        file.unlink()
    else:
        file.write_bytes(file.read_bytes()[:-5])
    with pytest.raises(ValueError, match=f"mwe_parser: the file '{part}' is missing"):
        spacy.load(tmp_path / "copy")


def test_a_newer_format_is_refused(model, tmp_path):
    file = shutil.copytree(model, tmp_path / "copy") / "mwe_parser" / "cfg"
    file.write_text(json.dumps({"format_version": 3}))
    with pytest.raises(ValueError, match=r"format 3.*Upgrade"):
        spacy.load(tmp_path / "copy")


def test_format_version_1_still_opens():
    """These files were saved by the first release. Never regenerate them."""
    folder = PROJECT / "tests" / "data" / "format-1"
    nlp = spacy.load(folder / "pipeline")
    stored = list(DocBin().from_disk(folder / "docs.spacy").get_docs(spacy.blank("en").vocab))
    assert repr(stored[0]._.lexical_forest) == (folder / "forest.txt").read_text().strip()
    for doc in stored:
        (tokens, units), (old_tokens, old_units) = summary(nlp(doc.text)), summary(doc)
        assert tokens == old_tokens
        assert [unit[:3] for unit in units] == [unit[:3] for unit in old_units]
        assert [unit[3] for unit in units] == pytest.approx(
            [unit[3] for unit in old_units], abs=0.011
        )
    assert texts(nlp("They walk the plank.")) == ["walk the plank"]


@pytest.mark.parametrize(("lang", "config"), [("de", {}), ("en", {"model": SMALL_MODEL})])
def test_an_untrained_component_says_how_to_train(lang, config, tmp_path):
    nlp = spacy.blank(lang)
    nlp.add_pipe("mwe_parser", config=config)
    nlp.to_disk(tmp_path)
    for untrained in (nlp, spacy.load(tmp_path)):
        with pytest.raises(ValueError, match=f"not trained.*spacy-mwe train CORPUS --lang {lang}"):
            untrained("A text.")


def test_the_bundled_weights_are_saved_with_a_pipeline(english, tmp_path, monkeypatch):
    nlp = spacy.blank("en")
    nlp.add_pipe("mwe_parser")
    nlp.to_disk(tmp_path)
    monkeypatch.setattr(spacy_mwe.pipeline.bundled, "DIRECTORY", tmp_path / "nowhere")
    assert summary(spacy.load(tmp_path)(FIGURE_1)) == summary(english(FIGURE_1))


def test_initialize_starts_afresh_after_the_bundled_weights():
    used, fresh = spacy_mwe.load(), spacy.blank("en")
    used(FIGURE_1)
    fresh.add_pipe("mwe_parser")
    saved = [
        fit(nlp, sample_examples(nlp), steps=2).get_pipe("mwe_parser") for nlp in (used, fresh)
    ]
    assert saved[0].labels == saved[1].labels
    assert summary(used(FIGURE_1)) == summary(fresh(FIGURE_1))


def test_spacys_own_commands(model, tmp_path):
    config = PROJECT / "spacy_mwe" / "configs" / "default.cfg"
    paths = ["--paths.train", SAMPLE / "train.cupt", "--paths.dev", SAMPLE / "dev.cupt"]
    assert "Config is valid" in python("-m", "spacy", "debug", "config", config, *paths)
    debug = [sys.executable, "-m", "spacy", "debug", "data", config, *paths]
    assert "Corpus is loadable" in subprocess.run(debug, capture_output=True, text=True).stdout
    spacy_mwe.write(spacy_mwe.read(SAMPLE / "train.cupt"), tmp_path / "gold.spacy")
    python(
        "-m", "spacy", "evaluate", model, tmp_path / "gold.spacy", "-o", tmp_path / "scores.json"
    )
    assert json.loads((tmp_path / "scores.json").read_text())["mwe_f"] > 0.9


def test_spacy_package_and_a_real_install(model, tmp_path):
    python("-m", "spacy", "package", model, tmp_path, "--name", "tiny", "--build", "none")
    (project,) = tmp_path.iterdir()
    assert "spacy-mwe" in (project / "meta.json").read_text().replace("_", "-")
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--target", tmp_path / "site"]
    python("-m", "pip", "install", *flags, project)
    code = f"import sys; sys.path.append({str(tmp_path / 'site')!r}); import en_tiny; "
    assert (
        python("-c", code + "d = en_tiny.load()('She gave it up.'); print(d.spans['mwe'])")
        == "[gave it up]\n"
    )


def test_no_damage_is_loaded_and_none_is_a_traceback(trained):
    rng, saved = random.Random(0), trained.get_pipe("mwe_parser").to_bytes()
    parts, parser = srsly.msgpack_loads(saved), small_pipeline().get_pipe("mwe_parser")
    with pytest.raises(ValueError, match="'cfg' is missing, truncated or damaged"):
        parser.from_bytes(saved.replace(b"nsubj", b"nsubk", 1))
    for _ in range(300):
        name = rng.choice([*parts, "cfg", "cfg"])
        data, at = parts[name], rng.randrange(len(parts[name]))
        changed = bytes([data[at] ^ rng.randint(64, 127)]).strip() or b"\0"
        data = rng.choice([data[:at], data[:at] + changed + data[at + 1 :], data + changed])
        with pytest.raises(ValueError, match="damaged|Upgrade"):  # noqa: RUF043
            parser.from_bytes(srsly.msgpack_dumps(parts | {name: data}))
        with pytest.raises(ValueError, match="damaged"):
            parser.from_bytes(saved[: rng.randrange(len(saved))])


def test_exclude_is_obeyed(model, tmp_path):
    parser = spacy.load(model).get_pipe("mwe_parser")
    saved = parser.to_bytes(exclude=["entries"])
    parser.add_entries(["red door"])
    assert "entries" not in srsly.msgpack_loads(saved)
    assert parser.from_bytes(saved, exclude=["entries"]).entries
    parser.to_disk(tmp_path, exclude=["model"])
    assert not (tmp_path / "model").exists()
    assert (tmp_path / "cfg").exists()


def test_assemble_gives_the_bundled_model(save, tmp_path, english):
    lines = '[nlp]\nlang = "en"\npipeline = ["mwe_parser"]\n[components]\n[components.mwe_parser]\n'
    config = save("a.cfg", f'{lines}factory = "mwe_parser"\n')
    subprocess.run([sys.executable, "-m", "spacy", "assemble", config, tmp_path / "a"], check=True)
    assert summary(spacy.load(tmp_path / "a")("She gave it up.")) == summary(
        english("She gave it up.")
    )


def test_get_loss_takes_what_predict_gives(model):
    nlp = spacy.load(model)
    parser, examples = nlp.get_pipe("mwe_parser"), sample_examples(nlp)[:3]
    loss, gradients = parser.get_loss(examples, parser.predict([eg.predicted for eg in examples]))
    assert loss > 0
    assert list(map(len, gradients)) == list(map(len, examples))
