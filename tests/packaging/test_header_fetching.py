"""fetch_headers.py where there is no pip, against an index on this machine."""

import base64
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from tools import ROOT

PAGES = {
    "/simple/duckdb/": b'<a href="../../files/duckdb-1.2.2.tar.gz?a=1&amp;b=2#sha256=0">it</a>',
    "/files/duckdb-1.2.2.tar.gz?a=1&b=2": b"not the pinned package",
    "/other/duckdb/": b'<a href="duckdb-1.2.1.tar.gz">an older one</a>',
}


class PrivateIndex(BaseHTTPRequestHandler):
    def do_GET(self):
        known = self.headers["Authorization"] == "Basic " + base64.b64encode(b"me:p@ss").decode()
        self.send_response(200 if known else 403)
        self.end_headers()
        self.wfile.write(PAGES[self.path])


@pytest.fixture(scope="module")
def host():
    with HTTPServer(("127.0.0.1", 0), PrivateIndex) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"UV_DEFAULT_INDEX": "ours=http://me:p%40ss@HOST/simple/"}, "its SHA-256 is"),
        ({"UV_INDEX_URL": "http://me:p%40ss@HOST/other"}, "/other does not offer it"),
        ({"PIP_INDEX_URL": "http://HOST/simple"}, "403"),
        ({"UV_INDEX_URL": "http://HOST/simple", "UV_OFFLINE": "true"}, "UV_OFFLINE is set"),
    ],
)
def test_a_failure_stops_the_build_and_names_its_cause(host, tmp_path, settings, cause):
    environment = {name: value.replace("HOST", host) for name, value in settings.items()}
    environment |= {"XDG_CACHE_HOME": str(tmp_path), "PATH": os.environ["PATH"]}
    command = [
        sys.executable,
        "-S",
        ROOT / "bindings/duckdb/fetch_headers.py",
        tmp_path / "headers",
    ]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 3 and cause in done.stderr and "p%40ss" not in done.stderr
    assert not (tmp_path / "headers").exists()
