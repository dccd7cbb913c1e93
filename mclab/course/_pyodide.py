"""Python for the live book: the part of a Pyodide release that the course needs, and our own code.

Pyodide loads a package by its entry in a lock file, which names an archive, its hash and what it
depends on. We keep the entries that we need. To them we add mclab, and the libraries in pure Python
that this installation has, so that the widgets' two halves are of the same version.
"""

from __future__ import annotations

import hashlib
import http.client
import io
import json
import tarfile
import urllib.request
import zipfile
from collections.abc import Iterator
from importlib import metadata, util
from pathlib import Path, PurePosixPath
from typing import Any

from mclab.course._files import CourseError

VERSION = "0.27.7"
SOURCE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"  # where its makers publish it
LOCK = "pyodide-lock.json"
STARTUP = "/lib/python3.12/site-packages/mclab_startup.py"

_INTERPRETER = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
_FOR_THE_KERNEL = ["ipython", "jedi", "micropip", "sqlite3", "ssl"]
_FOR_THE_COURSE = ["matplotlib", "numpy", "pillow", "scipy"]
_FROM_THIS_INSTALLATION = [
    "anywidget", "cloudpickle", "comm", "ipywidgets", "jupyterlab-widgets", "mpmath", "psygnal",
    "sympy", "tqdm", "typing-extensions",
]  # fmt: skip
PRELOADED = [*_FOR_THE_KERNEL, "comm", "mclab"]

# Compiled for this machine, or of no use to a reader.
_LEFT_OUT_SUFFIXES = {".pyc", ".so", ".pyd", ".map"}
_LEFT_OUT_FOLDERS = {"tests", "benchmarks", "nbextension"}


def runtime_files(source: Path | None) -> dict[str, bytes]:
    """Every file that the browser's Python loads, from a folder, an archive or else its makers."""
    lock = _checked_lock(_read(source, [LOCK])[LOCK], source)
    packages = _with_dependencies(lock["packages"], [*_FOR_THE_KERNEL, *_FOR_THE_COURSE])
    files = _read(source, [*_INTERPRETER, *(entry["file_name"] for entry in packages.values())])
    for entry in packages.values():
        if hashlib.sha256(files[entry["file_name"]]).hexdigest() != entry["sha256"]:
            raise CourseError(f"{entry['file_name']} in {source or SOURCE} is damaged")

    def add(name: str, contents: dict[str, bytes], depends: list[str]) -> None:
        archive = _zipped(contents)
        packages[name] = _lock_entry(name, archive, depends)
        files[packages[name]["file_name"]] = archive

    for name in _FROM_THIS_INSTALLATION:
        add(name, _installed_files(name.replace("-", "_")), depends=[])
    add("mclab", _own_files(), depends=[*_FOR_THE_COURSE, *_FROM_THIS_INSTALLATION])
    return files | {LOCK: json.dumps({"info": lock["info"], "packages": packages}).encode()}


# The lock file


def _checked_lock(content: bytes, source: Path | None) -> dict[str, Any]:
    try:
        lock = json.loads(content)
        version = lock["info"]["version"]
    except (ValueError, KeyError, TypeError):
        raise CourseError(f"{LOCK} in {source or SOURCE} is damaged") from None
    if version != VERSION:
        raise CourseError(f"{source} is Pyodide {version}, and the live book needs {VERSION}")
    return lock


def _with_dependencies(known: dict[str, Any], wanted: list[str]) -> dict[str, Any]:
    found = {}
    waiting = list(wanted)
    while waiting:
        name = waiting.pop().lower().replace("_", "-")
        if name not in found:
            found[name] = known[name]
            waiting += found[name]["depends"]
    return found


def _lock_entry(name: str, archive: bytes, depends: list[str]) -> dict[str, Any]:
    digest = hashlib.sha256(archive).hexdigest()
    return {
        "name": name,
        "version": "0",
        "file_name": f"{name}-{digest[:12]}.zip",  # a new edition must not come from a cache
        "sha256": digest,
        "package_type": "package",
        "install_dir": "site",
        "imports": [name.replace("-", "_")],
        "depends": depends,
    }


# Reading a release


def _read(source: Path | None, names: list[str]) -> dict[str, bytes]:
    if source is None:
        return {name: _download(name) for name in names}
    try:
        found = dict(_files_called(set(names), source))
    except OSError as error:
        raise CourseError(f"cannot read {source} ({error.strerror or error})") from None
    except (tarfile.TarError, zipfile.BadZipFile, EOFError):
        raise CourseError(f"{source} is neither a folder nor a whole tar or zip archive") from None
    if missing := [name for name in names if name not in found]:
        raise CourseError(
            f"{source} lacks {missing[0]}. The live book needs the full release of Pyodide,"
            f" pyodide-{VERSION}.tar.bz2, packed or unpacked"
        )
    return found


def _files_called(names: set[str], source: Path) -> Iterator[tuple[str, bytes]]:
    """Each of these files that `source` holds. A release keeps them in a folder `pyodide`."""
    if source.is_dir():
        folder = source / "pyodide" if (source / "pyodide" / LOCK).exists() else source
        yield from ((n, (folder / n).read_bytes()) for n in names if (folder / n).exists())
    elif source.suffix.lower() == ".zip":  # `is_zipfile` takes a tar full of wheels for a zip
        with zipfile.ZipFile(source) as zipped:
            for place in zipped.namelist():
                if PurePosixPath(place).name in names:
                    yield PurePosixPath(place).name, zipped.read(place)
    else:
        with tarfile.open(source) as archive:
            for member in archive:
                name = PurePosixPath(member.name).name
                if name in names and (file := archive.extractfile(member)):
                    yield name, file.read()


def _download(name: str) -> bytes:
    try:
        with urllib.request.urlopen(SOURCE + name, timeout=60) as response:
            return response.read()
    except (OSError, http.client.HTTPException) as error:
        raise CourseError(
            f"cannot download {SOURCE}{name} ({getattr(error, 'reason', error)}). Check the"
            f" network, or get Pyodide {VERSION} yourself and name it with --pyodide"
        ) from None


# Packing what is installed here


def _own_files() -> dict[str, bytes]:
    """mclab, without the command: that part holds the chapters, with their solutions."""
    files = _module_files("mclab")
    files = {name: file for name, file in files.items() if not name.startswith("mclab/course/")}
    module = Path(__file__).parent / "live/mclab_in_browser.py"
    files[module.name] = module.read_bytes()
    # This runs among the reader's own variables, so it binds no name.
    files[PurePosixPath(STARTUP).name] = f"__import__({module.stem!r}).even_out()".encode()
    return files


def _installed_files(name: str) -> dict[str, bytes]:
    """A library, with its licence, and the metadata from which it learns its own version."""
    installed = metadata.distribution(name)
    folder = f"{name}-{installed.version}.dist-info"
    files = {f"{folder}/METADATA": (installed.read_text("METADATA") or "").encode()}
    for file in installed.files or []:
        if file.parts[0].endswith(".dist-info") and file.name.startswith(("LICEN", "COPYING")):
            files[f"{folder}/{file.name}"] = file.read_binary()
    return files | _module_files(name)


def _module_files(name: str) -> dict[str, bytes]:
    spec = util.find_spec(name)
    if spec is None or spec.origin is None:
        raise CourseError(f"this installation lacks {name}; install mclab again")
    if spec.submodule_search_locations is None:
        return {f"{name}.py": Path(spec.origin).read_bytes()}
    folder = Path(spec.origin).parent
    files = {}
    for path in filter(Path.is_file, folder.rglob("*")):
        place = path.relative_to(folder.parent)
        if path.suffix not in _LEFT_OUT_SUFFIXES and _LEFT_OUT_FOLDERS.isdisjoint(place.parts):
            files[place.as_posix()] = path.read_bytes()
    return files


def _zipped(files: dict[str, bytes]) -> bytes:
    """With no dates in it, so that the same files keep the same name in readers' caches."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)
    return packed.getvalue()
