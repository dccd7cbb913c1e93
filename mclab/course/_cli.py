"""The command line. An installed `mclab` script calls `main`, so its name and place stay.

A command imports Jupyter or nbclient only when it runs: they are slow to load.
"""

from __future__ import annotations

import argparse
import io
import os
import sys
from pathlib import Path

import mclab
from mclab.course._chapters import CHAPTER_FILES, chapter_called
from mclab.course._copy import CannotWrite, copy_course
from mclab.course._files import CourseError, read_notebook

_DEFAULT_FOLDER = "~/mclab-course"


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows gives a pipe or a log file an old code page, which may lack a path's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if arguments is None else arguments
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words = ["open", *words]
    jupyter_options: list[str] = []
    if words[0] in ("open", "present"):
        words, jupyter_options = _split_off_jupyter_options(words)
    request = _parser().parse_args(words)
    try:
        if request.command == "refresh":
            return _refresh(request.notebooks)
        folder = Path(os.path.expanduser(request.folder))
        if request.command == "export":
            _export(folder, request.solutions, request.live, request.pyodide)
        elif request.command == "copy":
            _copy(folder, request.solutions)
        elif request.command == "present":
            _present(request.chapter, folder, jupyter_options)
        else:
            _open(folder, jupyter_options)
    except CourseError as error:
        return _report(error)
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mclab",
        description="A course on Monte Carlo methods. With no command, mclab opens it.",
    )
    parser.add_argument("--version", action="version", version=f"mclab {mclab.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, more: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=f"mclab {name}: {summary}. {more}"
        )

    further = "Further options, such as --port 9000 or --no-browser, go to JupyterLab."
    opening = command("open", "copy the chapters to a folder, and start JupyterLab there", further)
    presenting = command(
        "present",
        "show a chapter of your copy as slides, with live labs",
        f"Page Down or the right arrow turns the page. {further}",
    )
    presenting.add_argument("chapter", help="its number, a word of its name, or a notebook's path")
    for serving in (opening, presenting):
        serving.add_argument(
            "folder", type=Path, nargs="?", default=_DEFAULT_FOLDER, help="default: %(default)s"
        )
    copying = command(
        "copy",
        "copy the chapters to a folder",
        "A chapter that you edited is never overwritten: a new edition lands beside it.",
    )
    exporting = command(
        "export",
        "build the course as a static book, to read in a browser",
        "It needs the extra `book`, and a folder that is new, empty or an earlier export.",
    )
    for writing in (copying, exporting):
        writing.add_argument("folder", type=Path)
        writing.add_argument(
            "--solutions",
            action=argparse.BooleanOptionalAction,
            help="keep the solutions, or leave them out for a student edition",
        )
    exporting.add_argument(
        "--live",
        action="store_true",
        help="also let each chapter run in the reader's browser; this needs the extra `live`",
    )
    exporting.add_argument(
        "--pyodide",
        type=Path,
        metavar="PATH",
        help="with --live: a folder or archive of Pyodide's release, in place of downloading it",
    )
    refreshing = command(
        "refresh",
        "run notebooks and store their outputs clean",
        "A notebook that fails, or that you save meanwhile, is left as it is.",
    )
    refreshing.add_argument("notebooks", type=Path, nargs="+", metavar="notebook")
    return parser


def _split_off_jupyter_options(words: list[str]) -> tuple[list[str], list[str]]:
    """argparse cannot tell that the 9000 in `--port 9000` is no folder; JupyterLab's flags can."""
    ours = words[:1]
    theirs: list[str] = []
    value_follows = False
    for word in words[1:]:
        is_option = word.startswith("-") and word not in ("-h", "--help")
        if is_option or value_follows:
            theirs.append(word)
        else:
            ours.append(word)
        value_follows = is_option and "=" not in word and not _is_jupyter_flag(word)
    return ours, theirs


def _is_jupyter_flag(option: str) -> bool:
    from jupyterlab.labapp import LabApp

    return option.lstrip("-") in LabApp.flags


def _copy(folder: Path, solutions: bool | None = None) -> None:
    try:
        news = copy_course(folder, solutions=solutions)
    except CannotWrite as error:
        for line in error.news:
            print(line, flush=True)
        raise
    print(*news, f"Your copy of the course is in {folder}", sep="\n", flush=True)


def _copy_if_possible(folder: Path, needed: str) -> None:
    """A read-only folder or a full disk must not stop a lecture, if the chapters are there."""
    try:
        _copy(folder)
    except CannotWrite as error:
        if not os.access(folder, os.R_OK | os.X_OK) or not any(folder.glob(needed)):
            raise
        _report(error)
        print("Opening the folder as it is.", flush=True)


def _open(folder: Path, jupyter_options: list[str]) -> None:
    _copy_if_possible(folder, needed=CHAPTER_FILES)
    from mclab.course._server import open_course

    open_course(folder, jupyter_options)


def _present(chapter: str, folder: Path, jupyter_options: list[str]) -> None:
    path = Path(os.path.expanduser(chapter))
    if path.suffix == ".ipynb" and (path.exists() or chapter != path.name):
        read_notebook(path)  # to report a bad file here, and not in the browser
    else:
        path = folder / chapter_called(chapter).name
        _copy_if_possible(folder, needed=path.name)
    from mclab.course._server import open_course

    open_course(path.parent, jupyter_options, path.name)


def _export(folder: Path, solutions: bool | None, live: bool, pyodide: Path | None) -> None:
    from mclab.course._book import export_book

    if pyodide is not None:
        if not live:
            raise CourseError("--pyodide is for the live book; add --live")
        pyodide = Path(os.path.expanduser(pyodide))
    print("Building the book. This takes a minute or so.", flush=True)
    export_book(folder, solutions=solutions is not False, live=live, pyodide=pyodide)
    if live:
        print(f"The live book is ready. Put {folder} on any web server. To try it here, run:")
        print(f'  python -m http.server --bind 127.0.0.1 --directory "{folder}"')
    else:
        print(f"The book is ready. Open {folder / 'index.html'} in a browser.")


def _refresh(paths: list[Path]) -> int:
    from mclab.course._refresh import refresh

    status = 0
    for path in paths:
        try:
            losses = refresh(path)
            size = path.stat().st_size // 1000
            print(f"Refreshed {path} ({size} kB)", *losses, sep="\n", flush=True)
        except CourseError as error:
            status = _report(error)
    return status


def _report(error: CourseError) -> int:
    print(f"mclab: {error}", file=sys.stderr)
    return 1
