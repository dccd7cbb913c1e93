"""A Jupyter server extension that keeps the labs' stills when a notebook is saved.

Installing mclab turns it on for every server of that environment, such as a user's on JupyterHub.
So it is quick to import, and changes nothing but the output of a lab.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mclab.course._files import WIDGET_VIEW, is_lab, outputs

if TYPE_CHECKING:
    from jupyter_server.serverapp import ServerApp


def keep_stills(model: dict[str, Any], **_context: object) -> None:
    """Drop each lab's widget. It dies with its kernel, and would reopen as "model not found"."""
    if model.get("type") == "notebook":
        for output in filter(is_lab, outputs(model["content"])):
            output.get("data", {}).pop(WIDGET_VIEW, None)


# Jupyter finds these two functions by their names.


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    server.contents_manager.register_pre_save_hook(keep_stills)
