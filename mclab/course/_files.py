"""Reads notebooks and writes files, for every command.

A notebook is read in the same way whichever editor or system saved it. A file is written so that a
full disk, a crash or another program loses nothing.
"""

from __future__ import annotations

import errno
import json
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # nbformat is slow to load, and `mclab --help` does without it
    from nbformat import NotebookNode

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_DRAFTS = ".*." + "[0-9a-f]" * 8 + ".part"  # the names that `write_whole` gives its drafts
_WAITS_FOR_A_FILE = (0.05, 0.1, 0.2, 0.5, 1.0)  # seconds


class CourseError(Exception):
    """A problem that the command reports in one line."""


class NotANotebook(CourseError):
    """The file is whole, but we cannot read it as a notebook."""


class Damaged(NotANotebook):
    """The file is not even JSON, as happens when a save is cut short."""


class ChangedMeanwhile(OSError):
    """Another program saved the file after we had read it."""

    def __init__(self, path: Path) -> None:
        super().__init__(errno.EBUSY, f"another program has just saved {path.name}")


# Notebooks


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise CourseError(f"cannot read {path} ({error.strerror})") from None


def read_notebook(path: Path) -> NotebookNode:
    return parse_notebook(read_bytes(path), path)


def parse_notebook(content: bytes, name: Path | str = "the file") -> NotebookNode:
    """A notebook in format 4, from UTF-8, -16 or -32, with or without a byte-order mark."""
    import nbformat

    stored = _parse_json(content, name)
    try:
        stored.setdefault("metadata", {})
        for cell in stored.get("cells", []):
            cell.setdefault("metadata", {})
        if stored.get("nbformat") == 4:
            notebook = nbformat.v4.to_notebook(stored)  # `reads` would warn of missing cell ids
        else:
            notebook = nbformat.reads(json.dumps(stored), as_version=4)
        _complete_cells(notebook)
    except (ValueError, AttributeError, TypeError, KeyError, nbformat.ValidationError):
        raise NotANotebook(f"{name} is not a Jupyter notebook") from None
    return notebook


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """The file that Jupyter would write."""
    import nbformat

    return (nbformat.v4.writes(notebook) + "\n").encode()


def outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    for cell in notebook.get("cells", []):
        yield from cell.get("outputs", [])


def is_lab(output: NotebookNode) -> bool:
    return "mclab" in output.get("metadata", {})


def _parse_json(content: bytes, name: Path | str) -> Any:
    encoding = json.detect_encoding(content)
    try:
        stored = json.loads(content.decode(encoding, errors="replace"))
    except (ValueError, RecursionError):
        raise Damaged(f"{name} is not a Jupyter notebook, or was cut short") from None
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        # To guess among the older encodings would change the reader's words in silence.
        raise NotANotebook(
            f"{name} is in another encoding than UTF-8, such as Windows-1252; save it as UTF-8"
        ) from None
    return stored


def _complete_cells(notebook: NotebookNode) -> None:
    """Supply what some editors leave out, so that nbformat has nothing to warn of."""
    notebook.setdefault("nbformat_minor", 0)
    if any("id" in cell for cell in notebook.cells):
        notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the first with cell ids
    ids = set()
    for cell in notebook.cells:
        if not isinstance(cell.source, str):
            raise TypeError("a cell's source is text")
        if cell.cell_type == "code":
            cell.setdefault("outputs", [])
            cell.setdefault("execution_count", None)
        if notebook.nbformat_minor >= 5:
            if not cell.get("id") or cell.id in ids:
                cell.id = secrets.token_hex(4)
            ids.add(cell.id)


# Safe writing


def write_whole(path: Path, content: bytes, *, replacing: bytes | None = None) -> None:
    """Write all of a file or none of it, and wait until it is on the disk.

    With `replacing`, the file must still hold exactly that.
    """
    path = path.resolve()
    require_writable(path.parent)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            copy_permissions(path, draft)
        _once_free(path, replacing, lambda: os.replace(draft, path))
    finally:
        with suppress(OSError):  # it is gone if all went well, and `locked` clears any that stay
            draft.unlink()
    flush(path.parent)


def remove(path: Path, *, holding: bytes) -> None:
    """Delete a file, which must still hold what we read from it."""
    require_writable(path.parent)
    _once_free(path, holding, path.unlink)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for any other mclab that works in this folder, then clear what a crash left there."""
    with ExitStack() as stack:
        if sys.platform != "win32":  # which cannot open a folder, and so cannot lock one
            import fcntl

            descriptor = stack.enter_context(_opened(folder))
            with suppress(OSError):  # some network drives have no locks
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        for draft in [*folder.glob(_DRAFTS), *folder.glob(f"*/{_DRAFTS}")]:
            with suppress(OSError):
                remove(draft, holding=draft.read_bytes())
        yield


def flush(folder: Path) -> None:
    """Wait until the folder's list of names is on the disk."""
    if sys.platform != "win32":
        with _opened(folder) as descriptor, suppress(OSError):  # not every file system can
            os.fsync(descriptor)


def copy_permissions(source: Path, target: Path) -> None:
    """In a shared folder, whoever could use the one file must be able to use the other."""
    with suppress(OSError):  # a memory stick has no permissions
        shutil.copymode(source, target)
    if sys.platform != "win32":
        status = source.stat()
        with suppress(OSError):
            os.chown(target, -1, status.st_gid)
            os.chown(target, status.st_uid, -1)  # only root may


def is_read_only(path: Path) -> bool:
    # Root may write anywhere, so the permissions are read too: they say what the owner wants.
    may_be_written = path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    if sys.platform == "win32" and path.is_dir():
        return False  # there the mark only says that the folder has an icon of its own
    return not may_be_written or not os.access(path, os.W_OK)


def require_writable(path: Path) -> None:
    if is_read_only(path):
        raise PermissionError(errno.EACCES, f"{path.resolve().name} is read-only")


def _once_free(path: Path, content: bytes | None, change: Callable[[], None]) -> None:
    """Replace or delete a file, which must still hold `content` if that is given.

    Windows refuses while any program has the file open, as a virus scanner does for a moment.
    """
    for wait in _WAITS_FOR_A_FILE:
        try:
            if content is not None and (not path.exists() or path.read_bytes() != content):
                raise ChangedMeanwhile(path)
            return change()
        except PermissionError:
            if sys.platform != "win32":
                raise
            time.sleep(wait)
    raise PermissionError(errno.EACCES, f"{path.name} is read-only, or open in another program")


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
