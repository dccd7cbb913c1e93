"""Set mclab up in a virtual environment beside this file, then open the course or test it.

python run.py               open the course in JupyterLab
python run.py test          install the test tools and run the tests; --full runs the slow ones too
python run.py ARGUMENTS     anything else goes to the mclab command: try --help
"""

import hashlib
import io
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ON_WINDOWS = os.name == "nt"
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
STAMP = ENVIRONMENT / "mclab-installed"
EXTRAS = ["book", "live", "test"]  # each includes those before it

# What pip prints when a version cannot be had for this Python, and when it may be had later.
NO_BUILD = re.compile(
    "No matching distribution|ResolutionImpossible|requires a different Python"
    "|Failed building wheel|Failed to build|metadata-generation-failed"
)
PASSING_TROUBLE = re.compile(
    r"Retrying \(|Max retries|Connection\w*Error|timed out|HTTP error|Could not fetch URL"
    "|from versions: none|No space left"
)
FILE_IN_USE = re.compile(r"\[WinError (5|32)\]")  # Windows cannot replace a file that is in use
# Windows allows a path 259 characters, and those in .venv add about 160 to this folder's.
LONGEST_ROOT_ON_WINDOWS = 90


def fingerprint() -> str:
    """Changes when the environment must: new requirements, or a folder that has moved."""
    requirements = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"".join([*requirements, os.fsencode(ROOT)])).hexdigest()


def run(*command: object) -> "tuple[bool, str]":
    """Show a command's output as it comes. Return whether it succeeded, and that output."""
    lines = []
    try:
        with subprocess.Popen(
            [str(word) for word in command],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as process:
            for line in process.stdout or []:
                print(line, end="", flush=True)
                lines.append(line)
    except OSError as error:
        return False, str(error)
    return process.returncode == 0, "".join(lines)


def has_no_build(pip_output: str) -> bool:
    return bool(NO_BUILD.search(pip_output)) and not PASSING_TROUBLE.search(pip_output)


def windows_allows_long_paths() -> bool:
    if sys.platform == "win32":
        import winreg

        settings = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, settings) as key:
            return winreg.QueryValueEx(key, "LongPathsEnabled")[0] == 1
    return False


def check_folder_suits_windows() -> None:
    """Either fault would otherwise show only minutes later, with no hint of its cause."""
    advice = "Move this folder to a place such as C:\\mclab, and run this again."
    if len(str(ROOT)) > LONGEST_ROOT_ON_WINDOWS and not windows_allows_long_paths():
        sys.exit(f"run.py: the path {ROOT} is too long for Windows to install in. {advice}")
    # pip notes the path in UTF-8, and these Pythons read the note in the system's code page.
    if not str(ROOT).isascii() and sys.version_info < (3, 12, 4):
        sys.exit(f"run.py: before 3.12.4, Python on Windows misreads the path {ROOT}. {advice}")


def install(extra: str) -> bool:
    """Install the pinned versions, or else the newest if the pins have no build for this Python."""
    newest = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check"]
    newest += ["--only-binary=numpy,scipy,matplotlib,pillow", "--editable", f".[{extra}]"]
    if not sys.dont_write_bytecode:
        newest.append("--no-compile")  # Python will compile what is used, which is a small part
    pinned = [*newest, "--constraint", "constraints.txt"]

    succeeded, output = run(*pinned)
    if not succeeded and FILE_IN_USE.search(output):
        sys.exit("run.py: a file in .venv is in use. Stop any running mclab, and run this again.")
    if succeeded or not has_no_build(output):
        return succeeded
    # pip says much the same when the index does not answer. So see that it does, and ask again.
    index_answers, _ = run(*newest, "--dry-run", "--ignore-installed", "--quiet")
    if not index_answers:
        return False
    succeeded, output = run(*pinned)
    if succeeded or not has_no_build(output):
        return succeeded
    print("The pinned versions have no build for this Python. Trying the newest ones.", flush=True)
    succeeded, _ = run(*newest)
    return succeeded


def set_up(extra: str = "book") -> None:
    """Install mclab with this extra, unless that is done."""
    done = [f"{fingerprint()} {enough}" for enough in EXTRAS[EXTRAS.index(extra) :]]
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() in done:
        return
    if ON_WINDOWS:
        check_folder_suits_windows()
    what = "mclab and its test tools" if extra == "test" else "mclab"
    print(f"Installing {what}. This needs the network once, and takes a minute or two.", flush=True)
    has_pip = PYTHON.exists() and run(PYTHON, "-c", "import pip")[0]
    if not has_pip and not run(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)[0]:
        sys.exit(
            f"run.py: cannot make {ENVIRONMENT}. Check that you can write there;"
            " on Debian and Ubuntu, install python3-venv."
        )
    if not install(extra):
        sys.exit("run.py: the installation failed. Check the network, and run this again.")
    STAMP.write_text(done[0])


def extra_for(arguments: "list[str]") -> str:
    if arguments[:1] == ["test"]:
        return "test"
    return "live" if "--live" in arguments else "book"


def main(arguments: "list[str]") -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # its code page may lack pip's characters
    set_up(extra_for(arguments))
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores go to the two processes
        command = [str(PYTHON), "-m", "pytest", "-n", "2", "--dist", "loadgroup", *arguments[1:]]
    else:
        command = [str(PYTHON), "-m", "mclab", *arguments]
    if not ON_WINDOWS:
        os.execv(PYTHON, command)
    # Windows has no true exec. Ctrl-C reaches the child too, so we only wait for it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"mclab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    sys.exit(main(sys.argv[1:]))
