"""Runs a notebook in a fresh kernel, and stores its outputs clean.

Clean means with its pictures and numbers, and with nothing that belongs to one run on one machine.
"""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePath

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbclient.output_widget import OutputWidget
from nbformat import NotebookNode, from_dict

from mclab._core import progress
from mclab.course import _files
from mclab.course._files import WIDGET_VIEW, CourseError, is_lab, outputs

_WIDGET_STATE = "application/vnd.jupyter.widget-state+json"


def refresh(path: Path) -> list[str]:
    """Rewrite `path` with fresh outputs, and name those that cannot be stored.

    If a cell or a lab fails, or the file is saved meanwhile, it is left alone.
    """
    content = _files.read_bytes(path)
    notebook = _files.parse_notebook(content, path)
    folder = path.resolve().parent
    try:
        _files.require_writable(path)
        _files.require_writable(folder)
        _run(notebook, path)
        losses = _replace_widgets_by_stills(notebook)
        clean(notebook, folder)
        _files.write_whole(path, _files.notebook_bytes(notebook), replacing=content)
    except _files.ChangedMeanwhile:
        raise CourseError(
            f"{path} was changed while it ran. Your edit is kept, and the outputs are not stored;"
            " refresh it again"
        ) from None
    except OSError as error:
        raise CourseError(f"cannot write {path} ({error.strerror}); it is unchanged") from None
    return losses


def _run(notebook: NotebookNode, path: Path) -> None:
    notebook.metadata.pop("widgets", None)  # those of an earlier run
    runner = client(notebook, path.resolve().parent)
    try:
        runner.execute(env=os.environ | {progress.SWITCH: "0"}, cleanup_kc=True)
    except CellExecutionError as error:
        reason = f"{error.ename}: {error.evalue}".splitlines()[0]
        raise CourseError(f"{path} is unchanged: a cell raised {reason}") from None
    except DeadKernelError:
        raise CourseError(f"{path} is unchanged: its kernel died") from None
    for output in filter(is_lab, outputs(notebook)):
        if output.metadata.mclab.failed:
            reason = " ".join(output.data["text/plain"].split())
            raise CourseError(f"{path} is unchanged: {reason}")


def client(notebook: NotebookNode, folder: Path) -> NotebookClient:
    """A client whose kernel is this Python, whichever other kernels are installed."""
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    runner = NotebookClient(
        notebook,
        km=manager,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=["--IPKernelApp.log_level=ERROR"],
        resources={"metadata": {"path": str(folder)}},
    )
    runner.widget_registry["@jupyter-widgets/output"]["OutputModel"] = _SilentOutput
    return runner


class _SilentOutput(OutputWidget):
    """Collects what an `interact` shows. To tell the kernel of it too can stall the kernel."""

    def sync_state(self) -> None:
        pass


# Cleaning


def _replace_widgets_by_stills(notebook: NotebookNode) -> list[str]:
    """Store what other widgets showed, such as an `interact` plot. Name those with no still."""
    models = notebook.metadata.get("widgets", {}).get(_WIDGET_STATE, {}).get("state", {})

    def stills_in(model_id: str) -> Iterator[NotebookNode]:
        state = models.get(model_id, {}).get("state", {})
        for output in state.get("outputs", []):
            yield from stills_of(from_dict(output))
        for child in state.get("children", []):
            yield from stills_in(child.removeprefix("IPY_MODEL_"))

    def stills_of(output: NotebookNode) -> list[NotebookNode]:
        view = output.get("data", {}).get(WIDGET_VIEW)
        if view is None or set(output.data) - {WIDGET_VIEW, "text/plain"}:
            return [output]  # no widget, or one that brings its own still
        return list(stills_in(view["model_id"]))

    losses = []
    for number, cell in enumerate(notebook.cells, start=1):
        stored = []
        for output in cell.get("outputs", []):
            stills = stills_of(output)
            if not stills:
                kind = output.data.get("text/plain", "").partition("(")[0]
                losses.append(f"Cell {number}: the widget {kind} has no still, and is not stored.")
            stored += stills or [output]
        if stored:
            cell.outputs = stored
    return losses


def clean(notebook: NotebookNode, folder: Path) -> None:
    """Keep pictures and numbers; drop widgets, timings, versions and this machine's paths."""
    notebook.metadata.pop("widgets", None)
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
    pattern = _local_paths(folder)

    def hide_paths(text: str) -> str:
        return pattern.sub(lambda match: match["remote"] or f"{match['before']}…", text)

    for output in outputs(notebook):
        data = output.get("data", {})
        data.pop(WIDGET_VIEW, None)
        for holder, key in [(output, "text"), (data, "text/plain"), (data, "text/html")]:
            if key in holder:
                holder[key] = hide_paths(holder[key])
        if "traceback" in output:
            output["traceback"] = [hide_paths(line) for line in output["traceback"]]


def _local_paths(folder: Path) -> re.Pattern[str]:
    """Finds this machine's folders at the start of a path, and passes over remote addresses."""
    package = Path(__file__).parents[2]
    places = [folder, package, Path(sys.prefix), Path(sys.base_prefix), Path.home()]
    places.append(Path(tempfile.gettempdir()))
    spellings = {name for place in places if place != place.parent for name in _spellings(place)}
    names = sorted(spellings, key=len, reverse=True)
    return re.compile(
        rf"""
        (?P<remote> \b(?!file:)[a-z][a-z0-9+]{{0,15}}://[^\s"'<>]+    # a URL
                  | @[\w.-]+:[^\s"'<>]+ )                           # user@host:path
        | (?P<before> ^ | [\s"'`(\[{{=,:;>] | file:// | \x1b\[[\d;]*m )  # the last sets a colour
          (?: {"|".join(map(re.escape, names))} )
          (?! [\w@+~-] | \.\w )                                     # /tmp.csv is not in /tmp
          (?: [/\\]ipykernel_\d+ )?
        """,
        re.VERBOSE,
    )


def _spellings(path: PurePath) -> set[str]:
    """On Windows, the `repr` of a path turns its backslashes, and that of a string doubles them."""
    return {str(path), path.as_posix(), str(path).replace("\\", "\\\\")}
