"""Builds the live book: JupyterLite, in which the chapters run in the reader's own browser.

`_pyodide` gathers its Python. The folder `live` has what we add: a module for the kernel, and
an extension for the page, which reports the progress and looks after the reader's work.
"""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_path

from mclab.course import _pyodide
from mclab.course._files import CourseError
from mclab.course._tools import run_module

FOLDER = "live"  # within the book
_OUR_EXTENSION = Path(__file__).parent / "live/extension"
# Only these: another extension of this installation might want a server, or the network.
_EXTENSIONS = [
    "@jupyterlite/pyodide-kernel-extension",
    "@jupyter-widgets/jupyterlab-manager",
    "anywidget",
]


def address_of(chapter: str) -> str:
    """The link from the book that opens a chapter, and runs it."""
    return f"{FOLDER}/notebooks/index.html?path={chapter}&run"


def build_live(notebooks: dict[str, bytes], runtime: dict[str, bytes], scratch: Path) -> Path:
    """Build the site in `scratch`, and return its folder."""
    _write(scratch / "files", notebooks)
    settings = {"jupyter-lite.json": _page_config(runtime), "build.json": _build_config()}
    _write(scratch, {name: json.dumps(value).encode() for name, value in settings.items()})
    run_module("jupyterlite_core", ["build", "--config", "build.json"], scratch, "JupyterLite")
    _write(scratch / "site/pyodide", runtime)
    return scratch / "site"


def _build_config() -> dict[str, Any]:
    extensions = [*map(_installed_extension, _EXTENSIONS), _OUR_EXTENSION]
    return {
        "LiteBuildConfig": {
            "output_dir": "site",
            # Notebook, and not JupyterLab: closing a chapter's tab then frees its Python.
            "apps": ["notebooks", "tree", "edit"],
            "federated_extensions": [str(folder) for folder in extensions],
            "ignore_sys_prefix": True,
            "no_sourcemaps": True,
        }
    }


def _page_config(runtime: dict[str, bytes]) -> dict[str, Any]:
    edition = hashlib.sha256(runtime[_pyodide.LOCK]).hexdigest()[:12]
    kernel = {
        "pyodideUrl": "./pyodide/pyodide.js",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {
            "lockFileURL": f"./pyodide/{_pyodide.LOCK}?edition={edition}",
            "packages": _pyodide.PRELOADED,
            "env": {"PYTHONSTARTUP": _pyodide.STARTUP},
        },
    }
    config = {
        "appName": "mclab",
        "appUrl": "./tree",
        "faviconUrl": "./tree/favicon.ico",
        "exposeAppInBrowser": True,
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "settingsOverrides": {"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2}},
        "disabledExtensions": [
            "@jupyter-notebook/lab-extension:interface-switcher",  # it leads to JupyterLab
            "@jupyter-notebook/notebook-extension:tab-icon",  # it repaints at every move
        ],
        "mclabMegabytes": round(sum(map(len, runtime.values())) / 1e6),
    }
    return {"jupyter-lite-schema-version": 0, "jupyter-config-data": config}


def _installed_extension(name: str) -> Path:
    for folder in jupyter_path("labextensions"):
        if Path(folder, name, "package.json").exists():
            return Path(folder, name)
    raise CourseError(f"this installation lacks the Jupyter extension {name}; install mclab again")


def _write(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
