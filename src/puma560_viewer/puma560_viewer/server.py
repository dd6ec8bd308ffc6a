"""The web server, open to this machine's own pages only."""

from __future__ import annotations

import contextlib
import functools
import io
import re
from collections.abc import Iterator

import viser
import websockets.asyncio.server

HOST = "127.0.0.1"

# A browser lets any site open a WebSocket to loopback, and this one moves an arm. Any port may ask, because an SSH
# tunnel changes it. A client with no origin is a local program, which could use ROS anyway.
_ALLOWED_ORIGINS = [re.compile(r"http://(127\.0\.0\.1|localhost|\[::1\])(:\d+)?"), None]


def start_server(port: int) -> viser.ViserServer:
    """Serve on `port`, or the next free one. With 0 the system chooses."""
    with _checking_origins(), contextlib.redirect_stdout(io.StringIO()):  # viser prints a banner
        server = viser.ViserServer(host=HOST, port=port, label="PUMA 560", verbose=False)
    # The share button would publish the page, controls and all, through a public relay.
    server.gui.configure_theme(
        show_share_button=False, show_logo=False, control_width="large", brand_color=(41, 84, 140)
    )
    server.gui.main_panel.dock_right()
    _light(server.scene)
    return server


def stop_server(server: viser.ViserServer) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        server.stop()


def _light(scene: viser.SceneApi) -> None:
    """Without a GPU, viser's shadows and reflections slow the page so much that its stop button lags."""
    scene.configure_default_lights(enabled=False, cast_shadow=False)
    scene.configure_environment_map(None)
    scene.add_light_hemisphere("/sky", ground_color=(170, 170, 175), intensity=2.0, position=(0.0, 0.0, 1.0))
    scene.add_light_directional("/sun", intensity=1.7, position=(2.0, 1.2, 2.5))


@contextlib.contextmanager
def _checking_origins() -> Iterator[None]:
    """viser does not pass on the `origins` option of websockets, so it is bound while viser starts."""
    serve = websockets.asyncio.server.serve
    websockets.asyncio.server.serve = functools.partial(serve, origins=_ALLOWED_ORIGINS)  # type: ignore
    try:
        yield
    finally:
        websockets.asyncio.server.serve = serve  # type: ignore
