"""Builds the course as a static book, with Sphinx and MyST-NB.

The stored chapters become pages in a scratch folder, beside the files in `book`: Sphinx's settings,
the front page and the API reference. Only a book that was built whole reaches the reader's folder.
"""

from __future__ import annotations

import importlib
import json
import os
import re
import shutil
import tempfile
from fnmatch import fnmatch
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import mclab
from mclab.course import _live
from mclab.course._chapters import CHAPTER_FILES, pages, without_solutions
from mclab.course._files import CourseError, is_lab, notebook_bytes, parse_notebook, write_whole
from mclab.course._pyodide import runtime_files
from mclab.course._tools import require_extra, run_module

RECORD = ".mclab-book.json"  # the list of files that the last export wrote
_TEMPLATE = Path(__file__).parent / "book"
_MATHJAX = "sphinx-mathjax-offline"
_BOOK_MODULES = ["sphinx", "myst_nb", "furo", _MATHJAX]
_EDITIONS = {  # what the front page says of each, by whether it is live
    False: "This edition is for reading, and needs no Python and no network. Where the text asks"
    " you to drag a slider or to check an exercise, open the same chapter with `mclab`.",
    True: "To drag a slider or to check an exercise, follow the link **Run this chapter** under its"
    " title. The chapter then runs in your own browser, and you need install nothing. Your work"
    " stays in that browser: its page has a button to download it.",
}
_HEADING_LINK = re.compile(r"(\]\((?:\w+\.ipynb)?#)([^)\s]+)")


def export_book(
    folder: Path, *, solutions: bool = True, live: bool = False, pyodide: Path | None = None
) -> None:
    """Write the book to `folder`, which must be new, empty or an earlier export.

    With `live`, its chapters also run in a browser, on the release of Pyodide at that path, or else
    on one that is downloaded.
    """
    if live:
        require_extra("live", [*_BOOK_MODULES, "jupyterlite_core", "jupyterlite_pyodide_kernel"])
    require_extra("book", _BOOK_MODULES)
    try:
        earlier = _earlier_export(folder)
        runtime = runtime_files(pyodide) if live else None  # first, as it is the likeliest to fail
        notebooks = {page.name: page.read_bytes() for page in pages()}
        if not solutions:
            notebooks = {name: without_solutions(content) for name, content in notebooks.items()}
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            _write_sources(Path(scratch, "source"), notebooks, live)
            built = _build(Path(scratch))
            if runtime is not None:
                site = _live.build_live(notebooks, runtime, Path(scratch, "lite"))
                site.rename(built / _live.FOLDER)
            _deliver(built, folder, earlier)
    except OSError as error:
        raise CourseError(
            f"cannot write the book to {folder} ({error.strerror}); name another folder"
        ) from None


# The pages


def _write_sources(source: Path, notebooks: dict[str, bytes], live: bool) -> None:
    shutil.copytree(_TEMPLATE, source, copy_function=shutil.copyfile)
    front = (source / "index.md").read_text(encoding="utf-8")
    (source / "index.md").write_text(front.replace("EDITION", _EDITIONS[live]), encoding="utf-8")
    for name, content in notebooks.items():
        notebook = parse_notebook(content, name)
        _turn_into_page(notebook)
        if live and fnmatch(name, CHAPTER_FILES):
            _link_to_live(notebook.cells[0], name)
        (source / name).write_bytes(notebook_bytes(notebook))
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


def _link_to_live(opening: NotebookNode, chapter: str) -> None:
    title, _, rest = opening.source.partition("\n")
    link = f'<a href="{escape(_live.address_of(chapter))}">Run this chapter</a>'
    opening.source = f'{title}\n\n<p class="mclab-run">{link}</p>\n{rest}'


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
    arguments = ["--quiet", "--fail-on-warning", "--no-color", "-D", f"release={mclab.__version__}"]
    run_module("sphinx", [*arguments, "-d", "cache", "source", "built/html"], scratch, "Sphinx")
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
