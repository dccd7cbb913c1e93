"""A class on a real JupyterHub, set up as the docs say. `.ci/hub` installs what this needs."""

import re
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path

import ipykernel
import nbformat
import pytest
from playwright.sync_api import expect

from mclab.course._chapters import holds_solutions
from tests.support.book import CHAPTERS, PAGES, ROOT, notebook_of, read
from tests.support.jupyter import Server, Tab, Window, free_port, running
from tests.support.labs import (
    ERRORS,
    button,
    lab_with_every_control,
    use_every_control,
    use_every_slider,
)

pytestmark = [
    pytest.mark.full,
    pytest.mark.skipif(
        not all(map(shutil.which, ["jupyterhub", "configurable-http-proxy"])),
        reason="JupyterHub and its proxy are not on PATH; run .ci/hub",
    ),
]

# What an institution chooses for itself. This spawner needs no accounts on the machine.
LOGIN_AND_SPAWNER = """
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "shared-password"
c.SharedPasswordAuthenticator.user_password = {password!r}
c.Authenticator.allowed_users = {{"first", "second"}}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r} + "/{{username}}"
c.Spawner.args = ["--allow-root", "--LabApp.expose_app_in_browser=True"]
"""
FIRST_CHAPTER = f"mclab-course/{CHAPTERS[0].name}"


@dataclass
class User:
    name: str
    password: str
    home: Path
    hub: str

    def url(self, path):
        return f"{self.hub}/user/{self.name}/{path}"

    def sign_in(self, page):
        page.goto(self.hub)
        page.get_by_label("Username").fill(self.name)
        page.get_by_label("Password").fill(self.password)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(f"**/user/{self.name}/lab/**")


@pytest.fixture(scope="module")
def users(tmp_path_factory):
    scratch, password = tmp_path_factory.mktemp("hub"), secrets.token_hex(16)
    ports = [free_port() for _ in range(3)]
    manual = (ROOT / "docs/teaching.md").read_text("utf-8")
    (documented,) = re.findall(r"```python\n([^`]*c\.Spawner[^`]*)```", manual)
    ours = LOGIN_AND_SPAWNER.format(ports=ports, password=password, homes=str(scratch))
    (scratch / "jupyterhub_config.py").write_text(ours + documented)
    # One user's JupyterLab sends widget messages to another thread, as some versions do by default.
    subshells = scratch / "second/.jupyter/lab/user-settings/@jupyterlab/apputils-extension"
    subshells.mkdir(parents=True)
    setting = '{"commsOverSubshells": "perCommTarget"}'
    (subshells / "kernels-settings.jupyterlab-settings").write_text(setting)
    address = f"http://127.0.0.1:{ports[0]}"
    with running(["jupyterhub"], scratch, {}, Server(scratch, f"{address}/hub", token="")):
        yield [User(name, password, scratch / name, address) for name in ("first", "second")]


def test_each_user_lands_in_a_student_edition_of_their_own(browser, users):
    for user in users:
        page = Window(browser, (1366, 900)).page
        user.sign_in(page)
        expect(page.get_by_role("heading", name="Start here")).to_be_visible()
        copies = sorted((user.home / "mclab-course").glob("*.ipynb"))
        assert [path.name for path in copies] == [path.name for path in PAGES]
        assert not any(map(holds_solutions, copies))
        page.close()


def test_two_users_work_at_once_and_a_saved_chapter_reopens_with_its_stills(browser, users):
    tabs = [Tab(browser, user, FIRST_CHAPTER) for user in users]
    for tab in tabs:
        tab.run_all()
    for tab in tabs:
        for cell, stored in zip(tab.cells(), read(CHAPTERS[0]).cells, strict=True):
            if "@mclab.lab" in stored.source and stored.cell_type == "code":
                use_every_slider(tab, cell.locator(".mclab-lab"))
            expect(cell.locator(ERRORS)).to_have_count(0)
    tabs.pop().close()

    (tab,) = tabs
    tab.type_in_cell(0, "# A note of my own")
    tab.command("docmanager:save")
    tab.stop_kernel()
    tab.load()
    for cell, stored in zip(tab.cells(), read(CHAPTERS[0]).cells, strict=True):
        stills = sum("image/png" in output.get("data", {}) for output in stored.get("outputs", []))
        expect(cell.locator(".jp-RenderedImage img")).to_have_count(stills)
    tab.close()
    texts = [(user.home / FIRST_CHAPTER).read_text("utf-8") for user in users]
    assert ["A note of my own" in text for text in texts] == [True, False]


def opened(browser, user, name, *sources):
    notebook = notebook_of(*sources)
    notebook.cells[0].metadata["jupyter"] = {"source_hidden": True}
    nbformat.write(notebook, user.home / name)
    tab = Tab(browser, user, name)
    tab.command("notebook:run-cell-and-select-next")
    expect(tab.page.get_by_role("slider", name="start")).to_be_attached()
    return tab, tab.page.locator(".mclab-lab")


def test_play_keep_and_a_point(browser, users):
    tab, lab = opened(browser, users[1], "controls.ipynb", lab_with_every_control())
    use_every_control(tab, lab)
    tab.close()


# It draws until another thread has put the lab's slider at its end, or else for half a minute.
BUSY_CELL = r"""
import io, threading
from matplotlib.figure import Figure

def picture():
    figure = Figure()
    figure.subplots().set_title(r"$\sqrt{\sigma^2 / N}$")
    figure.savefig(pixels := io.BytesIO(), format="raw")
    return pixels.getvalue()

threads, before, first = set(), len(drawn), picture()
everything.controls["k"].observe(lambda _: threads.add(threading.get_ident()), "value")
print("drawing", flush=True)
same, deadline = [], time.monotonic() + 30
while everything.controls["k"].value != 50 and time.monotonic() < deadline:
    same.append(picture() == first)
print("moved on another thread:", bool(threads - {threading.get_ident()}))
print("the lab waited:", len(drawn) == before, "and the cell's figures were right:", all(same))
"""


def test_a_lab_moved_on_another_thread_never_draws_while_a_cell_does(browser, users):
    tab, lab = opened(browser, users[1], "busy.ipynb", lab_with_every_control(50), BUSY_CELL)
    tab.page.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")
    expect(tab.page.locator(".jp-OutputArea-output", has_text="drawing")).to_be_attached()
    for name in ("Step", "Keep", "Reset", "Step"):
        button(lab, name).click()
    tab.drag(lab.locator(".noUi-handle").first, 1.1, steps=30)
    tab.page.mouse.up()
    report = tab.page.locator(".jp-OutputArea-output", has_text="moved on")
    if ipykernel.version_info[:2] == (7, 1):  # 7.4 keeps the messages on the cell's own thread
        expect(report).to_contain_text("moved on another thread: True")
    expect(report).to_contain_text("the lab waited: True and the cell's figures were right: True")
    expect(lab.get_by_role("status")).to_have_text("k: 50point: 5, 5")
    expect(tab.page.locator(ERRORS)).to_have_count(0)
    tab.close()
