"""The programs that `export` builds with. They come with an extra, which may not be installed."""

from __future__ import annotations

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from mclab.course._files import CourseError


def require_extra(extra: str, modules: list[str]) -> None:
    if not all(map(importlib.util.find_spec, modules)):
        raise CourseError(
            f"export needs the extra `{extra}`. In the folder that you installed mclab from, run:"
            f' "{sys.executable}" -m pip install ".[{extra}]"'
        )


def run_module(module: str, arguments: list[str], folder: Path, name: str) -> None:
    """In a process of its own: these programs change global state, and print a great deal."""
    environment = {
        # Sphinx imports mclab for its docstrings, and must find this one, installed or not.
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "PYTHONIOENCODING": "utf-8",
    }
    result = subprocess.run(
        [sys.executable, "-m", module, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode != 0:
        raise CourseError(f"{name} could not build the book:\n{result.stderr.strip()}")
