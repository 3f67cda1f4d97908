"""A project outside the checkout that has installed the npm package from its tarball, open in Chromium."""
import base64
import contextlib
import http.server
import subprocess
import threading
from functools import partial

import numpy as np
from chromium import start_chromium
from programs import BIN

PRELUDE = """
const terrace = await import("./node_modules/terrace-web/dist/package/index.js");
const pack = (numbers) => new Promise((done) => {
  const reader = new FileReader();
  reader.onload = () => done(reader.result.split(",")[1]);
  reader.readAsDataURL(new Blob([Float64Array.from(numbers)]));
});
"""


def unpack(text):
    return np.frombuffer(base64.b64decode(text))


@contextlib.contextmanager
def web_project(folder):
    """Yields a function that runs JavaScript on a fresh page, with `terrace` imported."""
    (folder / "package.json").write_text("{}")
    (folder / "index.html").write_text("<!doctype html><div id=map style='width: 200px; height: 200px'></div>")
    tarball = max((BIN.parent / "client" / "web").glob("terrace-web-*.tgz"), key=lambda path: path.stat().st_mtime)
    subprocess.run(["npm", "install", "--offline", "--no-audit", tarball], cwd=folder, check=True, capture_output=True,
                   timeout=120)
    files = partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), files) as host, start_chromium(folder) as browser:
        threading.Thread(target=host.serve_forever, daemon=True).start()

        def execute(code, *arguments):
            browser.get(f"http://127.0.0.1:{host.server_port}/")
            return browser.execute_script(f"return (async () => {{ {PRELUDE} {code} }})()", *arguments)
        try:
            yield execute
        finally:
            host.shutdown()
