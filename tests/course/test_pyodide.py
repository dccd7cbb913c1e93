"""How `export --live` gets Pyodide. A stand-in release will do: tests/browser runs a real one."""

import hashlib
import io
import json
import shutil
import sys
import zipfile

import pytest

from mclab.course import _pyodide
from mclab.course._cli import main
from mclab.course._files import CourseError
from tests.support.live import hosting


@pytest.fixture
def release(tmp_path):
    """A folder laid out as the makers' archive is. SciPy needs one package, and pandas is spare."""
    folder = tmp_path / "release/pyodide"
    folder.mkdir(parents=True)
    packages = {}
    for name in [*_pyodide._FOR_THE_KERNEL, *_pyodide._FOR_THE_COURSE, "open-blas", "pandas"]:
        (folder / f"{name}.whl").write_text(name)
        packages[name] = {
            "file_name": f"{name}.whl",
            "sha256": hashlib.sha256(name.encode()).hexdigest(),
            "depends": ["Open_BLAS"] if name == "scipy" else [],
        }
    lock = {"info": {"version": _pyodide.VERSION}, "packages": packages}
    (folder / _pyodide.LOCK).write_text(json.dumps(lock))
    for name in _pyodide._INTERPRETER:
        (folder / name).write_text(name)
    return folder


@pytest.fixture
def few_libraries(monkeypatch):
    monkeypatch.setattr(_pyodide, "_FROM_THIS_INSTALLATION", ["typing-extensions"])


def test_it_takes_what_is_needed_and_adds_pure_python_with_its_licences(release):
    files = _pyodide.runtime_files(release)
    packages = json.loads(files[_pyodide.LOCK])["packages"]
    assert "open-blas.whl" in files and "pandas.whl" not in files and "pandas" not in packages
    assert {*packages["mclab"]["depends"], *_pyodide.PRELOADED} <= set(packages)

    def names_in(package):
        archive = files[packages[package]["file_name"]]
        assert hashlib.sha256(archive).hexdigest() == packages[package]["sha256"]
        return zipfile.ZipFile(io.BytesIO(archive)).namelist()

    assert {"mclab/classroom/page.js", "mclab_in_browser.py"} <= set(names_in("mclab"))
    assert not any(name.startswith("mclab/course") for name in names_in("mclab"))
    for library in _pyodide._FROM_THIS_INSTALLATION:
        assert not any(name.endswith((".so", ".pyc")) for name in names_in(library)), library
    assert any(name.endswith(".dist-info/LICENSE") for name in names_in("sympy"))


@pytest.mark.usefixtures("few_libraries")
def test_a_folder_an_archive_and_a_download_give_the_same_files(release, tmp_path, monkeypatch):
    expected = _pyodide.runtime_files(release)
    assert _pyodide.runtime_files(release.parent) == expected
    for kind in ("bztar", "zip"):
        archive = shutil.make_archive(tmp_path / "packed", kind, release.parent)
        assert _pyodide.runtime_files(tmp_path / archive) == expected
    with hosting(release) as makers:
        monkeypatch.setattr(_pyodide, "SOURCE", f"{makers.address}/")
        assert _pyodide.runtime_files(None) == expected
        (release / "scipy.whl").unlink()
        with pytest.raises(CourseError, match=r"cannot download .*scipy\.whl .*--pyodide"):
            _pyodide.runtime_files(None)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("scipy.whl", "altered", "scipy.whl in .* is damaged"),
        ("scipy.whl", None, "lacks scipy.whl. The live book needs the full release"),
        (_pyodide.LOCK, None, "lacks pyodide-lock.json"),
        (_pyodide.LOCK, "<html>", "is damaged"),
        (_pyodide.LOCK, '{"info": {"version": "0.26.0"}}', "is Pyodide 0.26.0, and .* needs"),
    ],
)
def test_a_wrong_release_is_refused(release, name, text, words):
    (release / name).unlink()
    if text is not None:
        (release / name).write_text(text)
    with pytest.raises(CourseError, match=words):
        _pyodide.runtime_files(release)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--pyodide anywhere", "add --live"),
        ("--live --pyodide missing", "cannot read missing"),
        ("--live --pyodide notes.txt", "neither a folder nor a whole tar or zip archive"),
    ],
)
def test_a_bad_request_is_one_line_and_writes_nothing(
    tmp_path, monkeypatch, capsys, options, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["export", "site", *options.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line and not (tmp_path / "site").exists()


def test_without_the_extra_it_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "jupyterlite_core", None)
    assert main(["export", str(tmp_path), "--live"]) == 1
    assert 'pip install ".[live]"' in capsys.readouterr().err
