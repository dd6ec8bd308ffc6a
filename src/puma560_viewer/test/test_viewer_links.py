"""A link cannot bring another server's script into the page, and another page cannot frame it. In headless Chromium."""

import base64
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode

import pytest

pytest.importorskip("viser")
pytest.importorskip("playwright")

import viser
from playwright.sync_api import sync_playwright
from viser._messages import RunJavascriptMessage

from puma560_viewer.page.server import start_server, stop_server

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
SCRIPT = RunJavascriptMessage("console.log('foreign script ran')")

# Marked so that it runs alone: a browser with no GPU takes both cores.
pytestmark = [pytest.mark.ros, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")]


@pytest.fixture(scope="module")
def address():
    server = start_server(0)
    yield f"http://127.0.0.1:{server.get_port()}"
    stop_server(server)


@pytest.fixture(scope="module")
def other(address):
    """A second server's ways to deliver the script, and a page of its that frames ours."""
    scene = viser.ViserServer(host="127.0.0.1", port=0, verbose=False)
    scene._websock_server.queue_message(SCRIPT)
    playback = scene.get_scene_serializer().serialize()
    files = {"/scene.viser": playback, "/frame": f"<!doctype html><iframe src='{address}'></iframe>".encode()}

    class Files(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(files.get(self.path, b""))

    with ThreadingHTTPServer(("127.0.0.1", 0), Files) as web:
        threading.Thread(target=web.serve_forever, args=(0.02,)).start()
        yield {
            "socket": f"ws://127.0.0.1:{scene.get_port()}",
            "file": f"http://127.0.0.1:{web.server_port}/scene.viser",
            "data": f"data:application/x-scene;base64,{base64.b64encode(playback).decode()}",
            "frame": f"http://127.0.0.1:{web.server_port}/frame",
        }
        web.shutdown()
    scene.stop()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"])
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    with browser.new_page(viewport={"width": 300, "height": 200}) as page:
        page.set_default_timeout(60_000)
        yield page


@pytest.mark.parametrize(
    ("key", "source"), [("websocket", "socket"), ("playbackPath", "file"), ("playbackPath", "data")]
)
def test_a_link_cannot_bring_in_a_script(page, address, other, key, source):
    def on_log(event):
        if "connect-src" in (text := event["entry"]["text"]) and other[source][:24] in text:
            page.evaluate("console.log('refused')")

    log = page.context.new_cdp_session(page)  # Playwright itself does not pass on what is refused to a worker
    log.on("Log.entryAdded", on_log)
    log.send("Log.enable")
    with page.expect_console_message(lambda message: message.text in ("foreign script ran", "refused")) as heard:
        page.goto(f"{address}/?{urlencode({key: other[source]})}")
    assert heard.value.text == "refused"


def test_another_page_cannot_frame_it(page, other):
    page.goto(other["frame"])  # which waits for its frames
    assert page.frames[1].title() != "Viser"
