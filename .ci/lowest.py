"""Print pip constraints that hold each dependency in pyproject.toml at its lower bound."""

import sys
from pathlib import Path

import tomllib
from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
for lines in [project["dependencies"], *extras]:
    for requirement in map(Requirement, lines):
        bounds = [s.version for s in requirement.specifier if s.operator in (">=", "~=", "==")]
        if not bounds and requirement.name != project["name"]:
            sys.exit(f"pyproject.toml gives no lower bound for {requirement.name}")
        # Some versions of spaCy's dependencies bring typer-slim, which overwrites typer's files.
        names = ["typer", "typer-slim"] if requirement.name == "typer" else [requirement.name]
        marker = f"; {requirement.marker}" if requirement.marker else ""
        sys.stdout.writelines(f"{name}=={bound}{marker}\n" for name in names for bound in bounds)
