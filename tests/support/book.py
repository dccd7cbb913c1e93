"""The chapters, found by their file names, and a kernel that has run one."""

import json
from contextlib import contextmanager
from pathlib import Path

import nbformat

from mclab.course._refresh import client

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
GLOSSARY = ROOT / "notebooks/glossary.ipynb"
PAGES = [*CHAPTERS, GLOSSARY]


def read(path):
    return nbformat.read(path, as_version=4)


def notebook_of(*sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernelspec})


def importing(module):
    """Code that makes one of the project's own modules importable in a kernel."""
    return f"import sys; sys.path.append({str(ROOT)!r}); import {module}"


class Kernel:
    """A live kernel, after Run All."""

    def __init__(self, runner):
        self.runner = runner

    def run(self, source):
        """Run code as a new cell, and return its outputs."""
        cells = self.runner.nb.cells
        cells.append(nbformat.v4.new_code_cell(source))
        return self.runner.execute_cell(cells[-1], len(cells) - 1).outputs

    def text(self, source):
        outputs = self.run(source)
        return "".join(o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs)

    def value(self, expression):
        """The value of an expression, carried over as JSON."""
        outputs = self.run(f"print('\\n' + __import__('json').dumps({expression}))")
        printed = "".join(o.text for o in outputs if o.get("name") == "stdout")
        return json.loads(printed.splitlines()[-1])


@contextmanager
def after_running(notebook, folder):
    runner = client(notebook, folder)
    runner.timeout = 600  # for one cell: a stuck kernel must fail, not hang
    runner.widget_registry = {}  # the outputs of an interact are of no use here
    with runner.setup_kernel(cleanup_kc=True):
        for index, cell in enumerate(list(notebook.cells)):
            runner.execute_cell(cell, index)
        yield Kernel(runner)
