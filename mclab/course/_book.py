"""Builds the course as a static book, with Sphinx and MyST-NB.

The stored chapters become pages in a scratch folder, beside the files in `book`: Sphinx's settings,
the front page and the API reference. Only a book that was built whole reaches the reader's folder.
"""

from __future__ import annotations

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import mclab
from mclab.course._chapters import pages, without_solutions
from mclab.course._files import CourseError, is_lab, notebook_bytes, parse_notebook, write_whole

RECORD = ".mclab-book.json"  # the list of files that the last export wrote
_TEMPLATE = Path(__file__).parent / "book"
_MATHJAX = "sphinx-mathjax-offline"
_HEADING_LINK = re.compile(r"(\]\((?:\w+\.ipynb)?#)([^)\s]+)")


def export_book(folder: Path, *, solutions: bool = True) -> None:
    """Write the book to `folder`, which must be new, empty or an earlier export."""
    if not all(map(importlib.util.find_spec, ["sphinx", "myst_nb", "furo", _MATHJAX])):
        raise CourseError(
            "export needs the extra `book`. In the folder that you installed mclab from, run:"
            f' "{sys.executable}" -m pip install ".[book]"'
        )
    try:
        earlier = _earlier_export(folder)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            _write_sources(Path(scratch, "source"), solutions)
            _deliver(_build(Path(scratch)), folder, earlier)
    except OSError as error:
        raise CourseError(
            f"cannot write the book to {folder} ({error.strerror}); name another folder"
        ) from None


# The pages


def _write_sources(source: Path, solutions: bool) -> None:
    shutil.copytree(_TEMPLATE, source, copy_function=shutil.copyfile)
    for page in pages():
        content = page.read_bytes()
        if not solutions:
            content = without_solutions(content)
        notebook = parse_notebook(content, page)
        _turn_into_page(notebook)
        (source / page.name).write_bytes(notebook_bytes(notebook))
    # Two megabytes of the extension's 24 are all that the book needs.
    mathjax = Path(importlib.import_module(_MATHJAX).__path__[0], "static", "mathjax")
    fonts = "output/chtml/fonts/woff-v2"
    shutil.copytree(mathjax / fonts, source / "static/mathjax" / fonts)
    shutil.copy(mathjax / "tex-chtml-full.js", source / "static/mathjax")


def _turn_into_page(notebook: NotebookNode) -> None:
    """Drop what needs a kernel, fold the drawing code, and give each picture its words."""
    notebook.cells = [c for c in notebook.cells if "check" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _HEADING_LINK.sub(_with_myst_anchor, cell.source)
        labs = list(filter(is_lab, cell.get("outputs", [])))
        if labs or cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.metadata["tags"] = ["hide-input"]
        for output in cell.get("outputs", []):
            if image := output.get("metadata", {}).get("image/png"):
                options = {"alt": image["alt"], "width": f"{image['width']}px"}
                cell.metadata["mystnb"] = {"image": options}
                del output.metadata["image/png"]
        for lab in labs:
            cell.outputs.insert(cell.outputs.index(lab) + 1, _caption(lab))


def _with_myst_anchor(link: re.Match[str]) -> str:
    """JupyterLab keeps a heading's capitals and punctuation in its address, and MyST does not."""
    return link[1] + re.sub(r"[^\w-]", "", link[2].lower())


def _caption(lab: NotebookNode) -> NotebookNode:
    """Where the controls stood for this still, and the numbers that the lab gave."""
    settings = "; ".join(
        f"{label}: **{_literal(value)}**" for label, value in lab.metadata.mclab.settings
    )
    numbers = [f"- {_literal(line)}" for line in lab.data["text/plain"].splitlines()[1:]]
    lines = [":::{container} mclab-caption", f"A still of the lab, with {settings}.", ""]
    text = "\n".join([*lines, *numbers, ":::"])
    return nbformat.v4.new_output("display_data", {"text/markdown": text})


def _literal(text: str) -> str:
    """The text, with a backslash before whatever Markdown would take for markup."""
    return re.sub(r"([\\`*_\[\]<>$|~]|(?<=\d)[.)](?= ))", r"\\\1", text)


def _build(scratch: Path) -> Path:
    """In a process of its own: Sphinx changes global state, and prints a great deal."""
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--no-color"]
    command += ["-D", f"release={mclab.__version__}", "-d", "cache", "source", "built/html"]
    # Sphinx imports mclab for its docstrings, and must find this one, installed or not.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    environment["PYTHONIOENCODING"] = "utf-8"
    result = subprocess.run(
        command,
        cwd=scratch,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode != 0:
        raise CourseError(f"Sphinx could not build the book:\n{result.stderr.strip()}")
    return scratch / "built/html"


# The reader's folder


def _earlier_export(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / RECORD).read_bytes())["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
            raise CourseError(f"{folder} holds other files; name a new or empty folder") from None
        return set()


def _deliver(built: Path, folder: Path, earlier: set[str]) -> None:
    names = _files_in(built)
    for name in sorted(names - earlier):
        if os.path.lexists(folder / name):
            raise CourseError(f"{folder / name} is in the way; move it, or name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    _write_record(folder, names | earlier)  # first, so that an interrupted export can be run again
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_whole(folder / name, (built / name).read_bytes())
    for name in (earlier - names) & _files_in(folder):
        (folder / name).unlink()
    _write_record(folder, names)


def _files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _write_record(folder: Path, names: set[str]) -> None:
    write_whole(folder / RECORD, json.dumps({"files": sorted(names)}, indent=1).encode())
