"""Starts Jupyter on the reader's copy, for JupyterLab and for the slides.

The server loads this module as an extension, by its name in `jupyter_config`. The extension reads
notebooks as the other commands do, and sets up Voilà, which runs a notebook as slides in the same
server and behind the same token.
"""

from __future__ import annotations

import asyncio
import base64
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import jinja2
import nbformat
from jupyter_core.utils import ensure_async
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager
from jupyterlab.labapp import LabApp
from nbformat import NotebookNode
from tornado.web import HTTPError, RequestHandler
from traitlets.config import Config

from mclab.course._chapters import chapters
from mclab.course._files import CourseError, parse_notebook

if TYPE_CHECKING:
    from nbconvert import HTMLExporter

# Defaults only: the reader's own settings still win, and none of their files is touched.
# They keep widget messages on the kernel's main thread, stop JupyterLab from asking the
# network for news, and load this module as a server extension. They also turn off the status
# bar and the busy icon of the browser tab, which repaint twice for every move of a slider.
_CONFIG = Path(__file__).parent / "jupyter_config"
# Here Voilà finds our template for slides.
_DATA = Path(__file__).parent / "jupyter_data"
# Long enough for a slow page to connect to its kernel, or to reconnect after the laptop has slept.
_DESERTED_SECONDS = 45
_watchers: set[asyncio.Task[None]] = set()  # the event loop itself would let a task be collected


def open_course(folder: Path, options: list[str], slides: str | None = None) -> None:
    """Serve `folder` until the reader stops it. Start in JupyterLab, or at these slides."""
    for name, ours in [("JUPYTER_CONFIG_PATH", _CONFIG), ("JUPYTER_PATH", _DATA)]:
        os.environ[name] = os.pathsep.join(filter(None, [os.environ.get(name), str(ours)]))
    page = f"/voila/render/{quote(slides)}" if slides else f"/lab/tree/{chapters()[0].name}"
    start = [f"--ServerApp.root_dir={folder.resolve()}", f"--LabApp.default_url={page}"]
    LabApp.launch_instance([*start, *options])


# The extension. Jupyter finds these three functions by their names.


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _link_jupyter_server_extension(server: ServerApp) -> None:
    """Jupyter calls this before it loads any extension, and so before Voilà reads its settings."""
    server.config.merge(_slide_settings())
    if "contents_manager_class" not in server.config.ServerApp:  # the reader's own choice wins
        server.contents_manager_class = ContentsManager


def _load_jupyter_server_extension(server: ServerApp) -> None:
    """Jupyter insists on this hook, though the one above has done all the work."""


# Opening


class ContentsManager(AsyncLargeFileManager):
    """Opens a notebook with `parse_notebook`, and leaves all else to Jupyter."""

    async def get(  # type: ignore[override]
        self,
        path: str,
        content: bool = True,
        type: str | None = None,
        format: str | None = None,
        **options: bool,
    ) -> dict[str, Any]:
        path = path.strip("/")
        is_notebook = type == "notebook" or (type is None and path.endswith(".ipynb"))
        if not (content and is_notebook and await self.file_exists(path)):
            return await super().get(path, content, type, format, **options)
        with suppress(CourseError):
            return await self._parsed_model(path, **options)
        try:
            # Jupyter reports the fault in the browser, or puts its spare copy in the file's place.
            return await super().get(path, content, type, format, **options)
        except HTTPError:
            with suppress(CourseError):  # that copy may be in an encoding that only we can read
                return await self._parsed_model(path, **options)
            raise

    async def _parsed_model(self, path: str, **options: bool) -> dict[str, Any]:
        file = await super().get(path, type="file", format="base64", **options)
        notebook = parse_notebook(base64.b64decode(file["content"]))
        self.mark_trusted_cells(notebook, path)
        return file | {"type": "notebook", "format": "json", "mimetype": None, "content": notebook}


# Slides


def _slide_settings() -> Config:
    filters = {"markdown2html": _markdown_to_html, "stop_when_deserted": _stop_when_deserted}
    return Config(
        VoilaConfiguration={
            "template": "mclab",
            "strip_sources": False,
            "show_tracebacks": True,
            "prelaunch_hook": _before_running,
        },
        VoilaExecutor={"allow_errors": True},  # one bad cell must not end a lecture
        VoilaExporter={"filters": filters},
    )


def _before_running(request: RequestHandler, notebook: NotebookNode, cwd: str) -> None:
    _ = request.xsrf_token  # sets the cookie that a closing page needs to stop its kernel
    if not notebook.cells:
        notebook.cells.append(nbformat.v4.new_markdown_cell("This notebook has no cells."))


def _stop_when_deserted(kernel_id: str) -> str:
    """The template calls this once the chapter has run. It adds nothing to the page."""
    watcher = asyncio.create_task(_watch(ServerApp.instance().kernel_manager, kernel_id))
    _watchers.add(watcher)
    watcher.add_done_callback(_watchers.discard)
    return ""


async def _watch(kernels: Any, kernel_id: str) -> None:
    """A page stops its own kernel as it goes. This is for one that crashed, or never arrived."""
    seconds_alone = 0
    while kernel_id in kernels:
        seconds_alone = 0 if kernels.kernel_model(kernel_id)["connections"] else seconds_alone + 1
        if seconds_alone > _DESERTED_SECONDS:
            await ensure_async(kernels.shutdown_kernel(kernel_id))
            return
        await asyncio.sleep(1)


@jinja2.pass_context
def _markdown_to_html(context: jinja2.runtime.Context, source: str) -> str:
    """nbconvert's filter links to a picture's file. Voilà's would embed it, and hangs on that."""
    return _html_exporter().markdown2html(context, source)


@cache
def _html_exporter() -> HTMLExporter:
    from nbconvert import HTMLExporter

    return HTMLExporter()
