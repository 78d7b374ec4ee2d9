"""Fail if an asset is missing or wrong: `spacy project assets` exits 0 even then.

Beside spaCy's `checksum`, an MD5, an asset in project.yml can have a `sha256` or a `git_blob`.
A repository's tarball is made anew for each request, so it has a `commit`, and the `git_ids` of
folders and files inside it.
"""

import argparse
import hashlib
import sys
import tarfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import srsly

PROJECT = Path(__file__).parent.parent / "project.yml"
# Git's mode and id for each file of a folder, or else another folder.
Tree = dict[str, "Tree | tuple[str, bytes]"]


def git_id(kind: str, content: bytes) -> bytes:
    return hashlib.sha1(f"{kind} {len(content)}\0".encode() + content).digest()


def git_entry(node: Tree | tuple[str, bytes]) -> tuple[str, bytes]:
    if isinstance(node, tuple):
        return node
    # Git sorts a folder as if its name ended in a slash.
    names = sorted(node, key=lambda name: name + "/" * isinstance(node[name], dict))
    entries = ((name, *git_entry(node[name])) for name in names)
    listing = b"".join(f"{mode} {name}\0".encode() + id_ for name, mode, id_ in entries)
    return "40000", git_id("tree", listing)


def read_tarball(path: Path) -> tuple[str, Tree]:
    """The commit that `git archive` made it from, and its files."""
    root: Tree = {}
    with tarfile.open(path) as tar:
        for member in tar:
            if member.issym():
                mode, content = "120000", member.linkname.encode()
            elif member.isfile():
                mode = "100755" if member.mode & 0o100 else "100644"
                content = tar.extractfile(member).read()
            else:
                continue
            *folders, name = member.name.split("/")
            tree = root
            for folder in folders[1:]:
                tree = tree.setdefault(folder, {})
            tree[name] = mode, git_id("blob", content)
        return tar.pax_headers.get("comment", ""), root


def tarball_faults(path: Path, asset: dict[str, Any]) -> Iterator[str]:
    try:
        commit, root = read_tarball(path)
    except (tarfile.TarError, EOFError, OSError, zlib.error):
        yield "is not a whole tarball: download it again"
        return
    if not commit.startswith(asset["commit"]):
        yield "is not from the commit that project.yml gives"
    for inner, expected in asset.get("git_ids", {}).items():
        node = root
        for name in inner.split("/"):
            node = node.get(name, {})
        if git_entry(node)[1].hex() != expected:
            yield f"does not have the {inner} that project.yml gives"


def faults(path: Path, asset: dict[str, Any]) -> Iterator[str]:
    content = path.read_bytes() if path.is_file() else b""
    digests = {
        "checksum": hashlib.md5(content).hexdigest(),
        "sha256": hashlib.sha256(content).hexdigest(),
        "git_blob": git_id("blob", content).hex(),
    }
    if not content:
        yield "is missing or empty: run `spacy project assets --extra`"
    elif content.lstrip().startswith(b"<"):
        yield "is a web page and not a corpus: check its address in project.yml"
    elif any(asset.get(key, digest) != digest for key, digest in digests.items()):
        yield "does not have the checksum that project.yml gives"
    elif "commit" in asset:
        yield from tarball_faults(path, asset)


def problems(data: Path, prefixes: list[str], if_present: bool = False) -> Iterator[str]:
    assets = {a["dest"].removeprefix("assets/"): a for a in srsly.read_yaml(PROJECT)["assets"]}
    for prefix in prefixes:
        if not (names := [name for name in assets if name.startswith(prefix)]):
            yield f"project.yml has no asset whose name starts with {prefix}"
        for name in names:
            if (data / name).exists() or not if_present:
                yield from (f"{data / name} {fault}" for fault in faults(data / name, assets[name]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("prefixes", nargs="+", help="check the assets whose names start so")
    parser.add_argument("--if-present", action="store_true", help="pass over missing assets")
    sys.exit("\n".join(problems(**vars(parser.parse_args()))) or 0)
