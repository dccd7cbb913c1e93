"""Real JupyterLab, started by the mclab command and driven through Chromium or Firefox."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

_BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
# The text around any dollar sign or backslash that MathJax has left in an element.
UNRENDERED = """element => {
  const copy = element.cloneNode(true);
  copy.querySelectorAll('mjx-container, code, pre, style, script').forEach(e => e.remove());
  return copy.textContent.match(/.{0,30}[$\\\\].{0,30}/g);
}"""
MATHS_ERRORS = "mjx-merror, [data-mjx-error], mjx-mtext[style*=red]"
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Server:
    folder: Path
    address: str
    token: str

    def url(self, path=""):
        return f"{self.address}/{path}?token={self.token}"

    def get(self, path):
        return _NO_PROXY.open(self.url(path), timeout=30)

    def sign_in(self, page):
        """The token in each address is enough."""

    def kernels(self):
        return {kernel["id"] for kernel in json.load(self.get("api/kernels"))}


@contextmanager
def serving(scratch, command=(sys.executable, "-m", "mclab"), name="course", verb=("open",)):
    """`mclab open`, or another `verb`, on loopback, with Jupyter's own files kept in `scratch`."""
    port = free_port()
    server = Server(scratch / name, f"http://127.0.0.1:{port}", secrets.token_hex(16))
    kinds = ["JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTERLAB_SETTINGS", "JUPYTERLAB_WORKSPACES"]
    own_files = {f"{kind}_DIR": str(scratch / kind.lower()) for kind in kinds}
    options = ["--no-browser", "--port", str(port), "--LabApp.expose_app_in_browser=True"]
    options.append("--JupyterNotebookApp.expose_app_in_browser=True")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    environment = own_files | {"JUPYTER_TOKEN": server.token}
    with running([*command, *verb, server.folder, *options], scratch, environment, server):
        yield server


@contextmanager
def running(command, scratch, environment, server):
    """A server's process, from when it answers. It logs to `server.log` in `scratch`."""
    log = scratch / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            command,
            env=os.environ | environment,
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        wait_until(lambda: _answers(server) or process.poll() is not None)
        assert _answers(server), log.read_text("utf-8")
        yield
    finally:
        process.terminate()
        try:
            process.wait(timeout=20)
        except subprocess.TimeoutExpired:  # stopped in mid-request, Jupyter can wait on a thread
            process.kill()
            process.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"nothing happened in {seconds} seconds"
        time.sleep(0.2)


def _answers(server):
    try:
        server.get("api").close()
    except OSError:
        return False
    return True


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        unplugged = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[unplugged])
        yield browser
        browser.close()


@contextmanager
def firefox():
    """The system's own Firefox, which Playwright drives by WebDriver BiDi."""
    with sync_playwright() as playwright:
        unplugged = {"network.dns.disabled": True}
        browser = playwright.firefox.launch(
            channel="moz-firefox", executable_path=FIREFOX, firefox_user_prefs=unplugged
        )
        yield browser
        browser.close()


class Window:
    """A page that notes whatever it asks of the network."""

    def __init__(self, browser, size):
        # A context of its own making would go with the page, and take the cookies too soon.
        self.page = browser.new_context(viewport={"width": size[0], "height": size[1]}).new_page()
        self.page.set_default_timeout(90_000)
        self.remote_requests = []
        self.page.context.on("request", self._note)  # which hears workers and pop-ups too

    def _note(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.remote_requests.append(request.url)

    def drag(self, handle, fraction, steps=10):
        """Press a slider's handle and move it to a fraction of its track, without letting go."""
        handle.hover()
        track = handle.locator("xpath=ancestor::*[contains(@class, 'noUi-base')]").bounding_box()
        self.page.mouse.down()
        x, y = track["x"] + fraction * track["width"], track["y"] + track["height"] / 2
        self.page.mouse.move(x, y, steps=steps)


class Tab(Window):
    """One notebook, open in a workspace of its own, or else in Notebook 7."""

    def __init__(self, browser, server, name, size=(1366, 900), notebook_7=False):
        super().__init__(browser, size)
        place = "notebooks" if notebook_7 else f"lab/workspaces/{secrets.token_hex(4)}/tree"
        self._url = server.url(f"{place}/{name}")
        server.sign_in(self.page)
        self.load()

    def load(self):
        self.page.goto(self._url)
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def run_all(self):
        self.command("notebook:run-all-cells")

    def type_in_cell(self, index, source):
        self.page.evaluate(
            """([index, source]) => jupyterapp.shell.currentWidget.model
                .sharedModel.cells[index].setSource(source)""",
            [index, source],
        )

    def cells(self):
        """Each cell in turn, scrolled into view: JupyterLab renders only what is near."""
        notebook = "jupyterapp.shell.currentWidget.content"
        for index in range(self.page.evaluate(f"{notebook}.widgets.length")):
            self.page.evaluate(f"async () => {{ await {notebook}.scrollToItem({index}, 'start') }}")
            yield self.page.locator(f".jp-Notebook .jp-Cell[data-windowed-list-index='{index}']")

    def stop_kernel(self):
        self.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")

    def close(self):
        self.stop_kernel()
        self.page.close()
