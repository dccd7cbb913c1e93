"""Fails unless each installed library is at the floor that pyproject.toml declares for it.

    python -m tools.check_floors [EXTRA ...]

A resolver passes over a floor that cannot be installed, and the tests would then not try it.
"""

import sys
import tomllib
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

_PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
_PROJECT = tomllib.loads(_PYPROJECT.read_text(encoding="utf-8"))["project"]


def requirements(lines: list[str]) -> Iterator[Requirement]:
    """These requirements, with each of our own extras replaced by what it holds."""
    for requirement in map(Requirement, lines):
        if requirement.name == _PROJECT["name"]:
            for extra in requirement.extras:
                yield from requirements(_PROJECT["optional-dependencies"][extra])
        else:
            yield requirement


def above_their_floors(extras: list[str]) -> Iterator[str]:
    for requirement in requirements([*_PROJECT["dependencies"], f"mclab[{','.join(extras)}]"]):
        installed = Version(metadata.version(requirement.name))
        for bound in requirement.specifier:
            floor = Version(bound.version).release
            if bound.operator == ">=" and installed.release[: len(floor)] != floor:
                yield f"{requirement} is not true: the lowest that installs is {installed}"


if __name__ == "__main__":
    sys.exit("\n".join(above_their_floors(sys.argv[1:])) or 0)
