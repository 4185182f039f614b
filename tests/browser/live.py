"""A live export on a local server, for the browser tests and the benchmarks."""

import contextlib
import functools
import http.server
import json
import os
import re
import threading
import urllib.parse
from pathlib import Path

from tests.browser.lab import LAPTOP, PATIENCE
from tests.live.native import Page, Site, live_data

PYODIDE = Path(os.environ["DFOEDU_PYODIDE"]).resolve() if os.environ.get("DFOEDU_PYODIDE") else None
NO_PYODIDE = "DFOEDU_PYODIDE does not name a folder with Pyodide and its NumPy"
COMPILED = """import sitecustomize
print("compiled:", len(sitecustomize.read_record().keys() - sitecustomize.recorded.keys()))"""


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(folder, handler=Handler):
    """A static host, as plain as can be. Gives its address."""
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(handler, directory=folder))
    server.handle_error = lambda *_: None  # a page that is closed leaves its downloads unfinished
    threading.Thread(target=server.serve_forever, args=[0.02]).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


class Reader:
    """One reader's browser. `trouble` gathers page errors and requests to other hosts, which are never let out."""

    def __init__(self, browser, size=LAPTOP, **options):
        self.trouble, phone = [], size[0] < 500
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, has_touch=phone, is_mobile=phone, **options)
        self.context.set_default_timeout(PATIENCE)
        self.context.on("weberror", lambda error: self.trouble.append(error.error.stack))
        self.context.route(lambda url: urllib.parse.urlsplit(url).hostname not in ("127.0.0.1", None), self._refuse)

    def _refuse(self, route):
        self.trouble.append(route.request.url)
        route.abort()

    def open(self, address, state="ready"):
        page = self.context.new_page()
        page.goto(address)
        wait_until(page, state)
        return page


def wait_until(page, state):
    page.wait_for_function("['ready', 'failed'].includes(document.documentElement.dataset.live)", polling=20)
    assert page.locator("html").get_attribute("data-live") == state, page.locator("#live-notes").inner_text()


def settled(panel):
    """Wait until Python has answered every move of a `.dfoedu-embedded`."""
    idle = "(panel) => !panel.model.get('working') && !panel.player.handles.busySince"
    panel.page.wait_for_function(idle, arg=panel.element_handle(), polling=10)


def compiled_at_the_start(cell):
    """How many modules Pyodide had no bytecode for, asked in a cell that can be edited."""
    cell.scroll_into_view_if_needed()
    cell.locator(".cm-content").fill(COMPILED)
    cell.get_by_role("button", name="Run").click()
    return int(cell.get_by_text(re.compile(r"^compiled: \d+")).inner_text().split()[1])


@contextlib.contextmanager
def hosting(folder, natively):
    """Serve an export. One that was made with stand-in.js for its runtime has its kernels run `natively`."""
    if not natively:
        with serving(folder) as address:
            yield address
        return
    markups = (path.read_text("utf-8") for path in folder.glob("*.html"))
    site = Site(folder, {"any": live_data(next(markup for markup in markups if "live-data" in markup))})
    kernels = {}

    class Kernels(Handler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if self.path not in kernels:
                for earlier in list(kernels)[:-1]:  # one that was stopped would loop for ever
                    kernels.pop(earlier).__exit__()
                kernels[self.path] = Page(site, "any")
            kernel = kernels[self.path]
            answer, news, kernel.news = kernel.ask(**request), kernel.news, []
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"answer": answer, "news": news}).encode())

    try:
        with serving(folder, Kernels) as address:
            yield address
    finally:
        for kernel in kernels.values():
            kernel.__exit__()
