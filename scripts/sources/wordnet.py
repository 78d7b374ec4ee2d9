"""WordNet 3.0: the entries, senses and irregular forms of its dict folder, unchanged."""

from functools import partial

from folders import Files, Folders


def lines(name: str, folders: Folders) -> list[str]:
    (text,) = folders.texts("WordNet-3.0.tar.gz", f"dict/{name}").values()
    return text.splitlines()


FILES: Files = {
    name: partial(lines, name)
    for part in ("noun", "verb", "adj", "adv")
    for name in (f"index.{part}", f"data.{part}", f"{part}.exc")
}
