"""The live book on a plain web server, and one of its chapters in a browser."""

import json
import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import nbformat
from playwright.sync_api import expect

from mclab.course._files import parse_notebook
from tests.support.book import Kernel
from tests.support.jupyter import Tab, Window

PATIENCE_MS = 400_000  # Python in a browser is slow, and slower still on a shared core
RUN = """async code => {
  const outputs = [];
  const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
  const request = kernel.requestExecute({ code });
  request.onIOPub = ({ header, content }) =>
    outputs.push({ output_type: header.msg_type, ...content });
  await request.done;
  return JSON.stringify(outputs.filter(output => !output.output_type.startsWith('comm')));
}"""


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_arguments):
        pass

    def copyfile(self, source, outputfile):
        super().copyfile(source, outputfile)
        self.server.bytes_sent += source.tell()


@contextmanager
def hosting(folder):
    """Python's own web server on loopback: no special headers, and no compression."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        server.bytes_sent = 0
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class LiveTab(Tab):
    """A reader who has followed the link "Run this chapter" on this page of the book."""

    def __init__(self, browser, address, size=(1366, 900)):
        Window.__init__(self, browser, size)
        self.strip = self.page.locator("#mclab-strip")
        self.page.goto(address)
        self.page.get_by_role("link", name="Run this chapter").click(no_wait_after=True)
        self.clicked_at = time.perf_counter()

    def wait_until_it_says(self, words):
        expect(self.strip).to_contain_text(words, timeout=PATIENCE_MS)

    def wait_until_it_has_run(self):
        self.wait_until_it_says("Run the chapter")  # the button, which comes back after a run
        expect(self.strip).to_contain_text("Every lab is live", timeout=1)

    def wait_until_it_is_saved(self):
        self.page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")

    def notebook(self):
        text = self.page.evaluate("jupyterapp.shell.currentWidget.model.toString()")
        return parse_notebook(text.encode())

    def close(self):
        self.page.context.close()


class LiveKernel(Kernel):
    def __init__(self, tab):
        self._page = tab.page

    def run(self, source):
        return nbformat.from_dict(json.loads(self._page.evaluate(RUN, source)))

    def install(self, root, *names):
        """Make some of the project's files importable in the browser."""
        for name in names:
            self.run(
                "import pathlib, sysconfig\n"
                f"_file = pathlib.Path(sysconfig.get_path('purelib'), {name!r})\n"
                "_file.parent.mkdir(parents=True, exist_ok=True)\n"
                f"_file.write_text({(root / name).read_text('utf-8')!r})"
            )
