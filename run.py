"""Set mclab up in a virtual environment beside this file, then open the course or test it.

python run.py               open the course in JupyterLab
python run.py test          run the tests; --full takes every chapter into the browser
python run.py ARGUMENTS     anything else goes to the mclab command: try --help
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "mclab-installed"


def fingerprint() -> str:
    """Changes when the environment must: new requirements, or a folder that has moved."""
    requirements = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"".join([*requirements, os.fsencode(ROOT)])).hexdigest()


def succeeds(*command: object) -> bool:
    try:
        return subprocess.call([str(word) for word in command], cwd=ROOT) == 0
    except OSError:
        return False


def set_up() -> None:
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint():
        return
    print("Installing mclab. This needs the network once, and takes a few minutes.", flush=True)
    has_pip = PYTHON.exists() and succeeds(PYTHON, "-c", "import pip")
    if not has_pip and not succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit(
            f"run.py: cannot make {ENVIRONMENT}. Check that you can write there;"
            " on Debian and Ubuntu, install python3-venv."
        )
    install = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check"]
    install += ["--only-binary=numpy,scipy,matplotlib,pillow", "--editable", ".[test]"]
    if not succeeds(*install, "--constraint", "constraints.txt"):
        # The pinned versions may have no build for a Python that is newer than they are.
        print("The pinned versions did not install. Trying the newest ones.", flush=True)
        if not succeeds(*install):
            sys.exit("run.py: the installation failed. Check the network, and run this again.")
    STAMP.write_text(fingerprint())


def main(arguments: "list[str]") -> int:
    set_up()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores go to the two processes
        command = [str(PYTHON), "-m", "pytest", "-n", "2", "--dist", "loadgroup", *arguments[1:]]
    else:
        command = [str(PYTHON), "-m", "mclab", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows has no true exec. Ctrl-C reaches the child too, so we only wait for it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"mclab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    sys.exit(main(sys.argv[1:]))
