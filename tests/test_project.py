"""The files that set the project up, and what importing it does."""

import importlib.util
import re
import subprocess
import sys
import sysconfig
import tomllib
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.book import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
EXTRAS = [line for line in EXTRAS if not line.startswith("mclab[")]


def test_the_conda_environment_is_in_step_with_pyproject():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *packages, from_pip = environment["dependencies"]
    for_notebooks = [line for line in EXTRAS if Requirement(line).name in ("nbval", "pytest")]
    expected = {
        *PROJECT["dependencies"],
        *for_notebooks,
        "pip",
        f"python{PROJECT['requires-python']}",
    }
    assert set(packages) == expected
    assert from_pip == {"pip": ["--editable ."]} and environment["channels"][0] == "conda-forge"


def test_every_requirement_is_pinned_within_its_range():
    lines = re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints.txt").read_text(), re.MULTILINE)
    pins = {canonicalize_name(name): version for name, version in lines}
    for requirement in map(Requirement, PROJECT["dependencies"] + EXTRAS):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_notebooks_need_no_test_tool_that_the_conda_environment_lacks():
    imports = set(re.findall(r"^(?:import|from) (\w+)", (ROOT / "conftest.py").read_text(), re.M))
    assert imports <= {"matplotlib", "pytest"}


def test_importing_loads_no_plotting_and_changes_no_settings():
    code = """
import sys, mclab.course._stills
assert not {"numpy", "scipy"} & set(sys.modules), "every Jupyter server would pay for these"
mclab.integrate(lambda x: x, (0, 1), n=10)
assert not {"matplotlib", "ipywidgets"} & set(sys.modules)
import matplotlib
before = dict(dict.items(matplotlib.rcParams))
mclab.lab, mclab.style, mclab.check
assert dict(dict.items(matplotlib.rcParams)) == before
assert "matplotlib.pyplot" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


OK = True, ""
NO_BUILD = False, "ERROR: ResolutionImpossible: the user requested (constraint) numpy==2.4.6"
NO_NETWORK = False, f"WARNING: Retrying (Retry(total=0)) after connection broken\n{NO_BUILD[1]}"


class TestSetUp:
    @pytest.fixture
    def script(self, tmp_path):
        """run.py in a folder of its own. Its pip notes each install, and gives `answers`."""
        for name in ("run.py", "pyproject.toml", "constraints.txt"):
            (tmp_path / name).write_bytes((ROOT / name).read_bytes())
        spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.installs, module.answers = [], []

        def run(*command):
            if "venv" in command:
                module.PYTHON.parent.mkdir(parents=True)
                module.PYTHON.touch()
            if "install" not in command:
                return OK
            if "--dry-run" not in command:
                extra = command[command.index("--editable") + 1]
                module.installs.append(extra if "--constraint" in command else "unpinned")
            return module.answers.pop(0) if module.answers else OK

        module.run = run
        return module

    def test_test_tools_come_with_the_first_test_and_later_starts_install_nothing(self, script):
        for extra in ("book", "book", "test", "book", "test"):
            script.set_up(extra)
        assert script.installs == [".[book]", ".[test]"]

    def test_the_live_book_brings_its_own_tools_once(self, script):
        for line in ("", "export site --live", "export site", "export --live site", "test"):
            script.set_up(script.extra_for(line.split()))
        assert script.installs == [".[book]", ".[live]", ".[test]"]

    def test_new_pins_install_again(self, script):
        script.set_up()
        (script.ROOT / "constraints.txt").write_text("numpy==2.0")
        script.set_up()
        assert script.installs == [".[book]", ".[book]"]

    @pytest.mark.parametrize(
        "answers",
        [[NO_NETWORK], [(False, "Killed")], [NO_BUILD, NO_BUILD], [NO_BUILD, OK, NO_NETWORK]],
    )
    def test_a_passing_failure_is_reported_and_keeps_the_pins(self, script, answers):
        script.answers = list(answers)
        with pytest.raises(SystemExit, match="Check the network"):
            script.set_up()
        assert not script.STAMP.exists()
        script.set_up()
        assert script.STAMP.exists() and "unpinned" not in script.installs

    def test_an_index_that_was_silent_for_a_moment_keeps_the_pins(self, script):
        script.answers = [NO_BUILD]
        script.set_up()
        assert script.installs == [".[book]", ".[book]"]

    def test_pins_with_no_build_for_this_python_give_way(self, script, capsys):
        script.answers = [NO_BUILD, OK, NO_BUILD]
        script.set_up()
        assert script.installs[-1] == "unpinned" and script.STAMP.exists()
        assert "Trying the newest" in capsys.readouterr().out

    def test_a_file_in_use_is_not_blamed_on_the_network(self, script):
        script.answers = [(False, "OSError: [WinError 32] The process cannot access the file")]
        with pytest.raises(SystemExit, match="Stop any running mclab"):
            script.set_up()

    @pytest.mark.parametrize(
        ("name", "python", "long_paths", "complaint"),
        [
            ("x" * 90, (3, 13, 0), False, "too long"),
            ("x" * 90, (3, 13, 0), True, None),
            ("José", (3, 12, 3), False, "misreads"),
            ("José", (3, 12, 4), False, None),
            ("Jose", (3, 11, 0), False, None),
        ],
    )
    def test_a_folder_that_windows_cannot_install_in_is_refused_at_once(
        self, script, name, python, long_paths, complaint
    ):
        script.ON_WINDOWS, script.ROOT = True, Path("C:/", name)
        script.fingerprint = lambda: "the same"
        script.windows_allows_long_paths = lambda: long_paths
        script.sys = SimpleNamespace(**vars(sys) | {"version_info": python})
        with pytest.raises(SystemExit, match=complaint) if complaint else nullcontext():
            script.set_up()
        assert bool(script.installs) == (complaint is None)

    def test_every_installed_file_fits_under_the_longest_root_that_windows_is_allowed(self, script):
        packages = Path(sysconfig.get_path("purelib"))
        deepest = max(len(str(path.relative_to(packages))) for path in packages.rglob("*"))
        assert script.LONGEST_ROOT_ON_WINDOWS + len("/.venv/Lib/site-packages/") + deepest < 260
