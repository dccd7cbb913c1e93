"""The commands under Windows' rules for files and consoles, as far as these can be imitated."""

import errno
import os
import subprocess
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from mclab.course import _files, _refresh
from mclab.course._cli import main
from tests.support.book import PAGES
from tests.support.readers import everything_in


@pytest.fixture
def windows(monkeypatch):
    """No folder can be opened, and a file cannot be replaced for the next `refusals` tries."""
    system = SimpleNamespace(platform="win32", refusals=0)

    def refuse(*_arguments):
        raise PermissionError(errno.EACCES, "Access is denied")

    def replace(source, target):
        if system.refusals > 0:
            system.refusals -= 1
            refuse()
        os.replace(source, target)

    calls = SimpleNamespace(**vars(os) | {"open": refuse, "replace": replace, "chown": None})
    monkeypatch.setattr(_files, "sys", system)
    monkeypatch.setattr(_files, "os", calls)
    monkeypatch.setattr(_files.time, "sleep", lambda seconds: None)
    return system


def test_a_copy_is_made_though_a_scanner_holds_a_file_for_a_moment(windows, tmp_path):
    windows.refusals = 3
    assert main(["copy", str(tmp_path)]) == 0
    assert all((tmp_path / page.name).read_bytes() == page.read_bytes() for page in PAGES)


def test_a_file_that_stays_open_is_named_and_nothing_changes(windows, tmp_path, capsys):
    assert main(["copy", str(tmp_path)]) == 0
    before = everything_in(tmp_path)
    windows.refusals = 1000
    assert main(["copy", str(tmp_path), "--no-solutions"]) == 1
    assert "open in another program" in capsys.readouterr().err
    assert everything_in(tmp_path) == before


def test_a_path_that_the_code_page_lacks_is_printed_all_the_same(tmp_path):
    command = [sys.executable, "-m", "mclab", "copy", tmp_path / "курс"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b"Your copy of the course is in" in printed and rb"\u043a" in printed


def test_refresh_hides_a_path_however_python_prints_it():
    folder = PureWindowsPath(r"C:\Users\reader\course")
    file = folder / "data.csv"
    for text in (str(file), repr(str(file)), repr(file)):
        assert _refresh._local_paths(folder).search(text), text
