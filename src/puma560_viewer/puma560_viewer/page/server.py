"""The web server, open to its own page only."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Awaitable, Callable, Iterator, Mapping
from http import HTTPStatus
from typing import Any

import viser
import websockets.asyncio.server
from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

HOST = "127.0.0.1"

# Any port, because an SSH tunnel changes it.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")

# viser's page runs scripts from whatever its address names in `?websocket=` or `?playbackPath=`, a data: URL included.
# Its workers inherit this policy. The page loses only Gaussian splats and environment maps, and we use neither.
_POLICY = "connect-src 'self'; frame-ancestors 'none'"

Handler = Callable[[ServerConnection], Awaitable[None]]


def start_server(port: int, sockets: Mapping[str, Handler] | None = None) -> viser.ViserServer:
    """Serve on `port`, or the next free one. With 0 the system chooses. `sockets` are our own WebSockets, by path."""
    with _guarded(sockets or {}), contextlib.redirect_stdout(io.StringIO()):  # viser prints a banner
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


def _is_trusted(request: Request) -> bool:
    """A browser lets any page open a WebSocket to loopback, and this one moves an arm.

    A client with no origin is a local program, which could use ROS anyway.
    """
    host = ",".join(request.headers.get_all("Host"))
    return all(_LOOPBACK.fullmatch(host) and origin == f"http://{host}" for origin in request.headers.get_all("Origin"))


def _add_policy(_connection: ServerConnection, _request: Request, response: Response) -> None:
    response.headers["Content-Security-Policy"] = _POLICY


@contextlib.contextmanager
def _guarded(sockets: Mapping[str, Handler]) -> Iterator[None]:
    """viser passes on no options to websockets, so ours are bound while it starts."""
    serve = websockets.asyncio.server.serve

    def guarded_serve(
        handler: Handler, *arguments: Any, process_request: Callable[..., Response | None], **options: Any
    ) -> Any:
        def admit(connection: ServerConnection, request: Request) -> Response | None:
            if not _is_trusted(request):
                return connection.respond(HTTPStatus.FORBIDDEN, "Only the view's own page may connect.\n")
            return process_request(connection, request)

        async def route(connection: ServerConnection) -> None:
            assert connection.request
            await sockets.get(connection.request.path, handler)(connection)

        return serve(route, *arguments, process_request=admit, process_response=_add_policy, **options)

    websockets.asyncio.server.serve = guarded_serve  # type: ignore
    try:
        yield
    finally:
        websockets.asyncio.server.serve = serve  # type: ignore
