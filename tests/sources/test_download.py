"""Downloads, from a server on this machine that also plays the proxy."""

import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from math import exp

import pytest

from tests.sources.test_formats import SPOT, parameter
from xlnmd.sources import download


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        if server.fault == "silence":
            server.done.wait()
            return
        if "BBSIS" in self.path:
            body = parameter(self.path.partition("ZST.")[2][:2])
        else:
            body = "<html>" if server.fault == "page" else f"KEY,TIME_PERIOD,OBS_VALUE\n{SPOT}1Y,2025-05-30,2\n"
        self.send_response(503 if server.fault == "busy" else 200)
        self.send_header("Content-Length", str(len(body) + (server.fault == "cut")))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as started:
        started.asked, started.fault, started.done = [], None, threading.Event()
        started.address = f"http://127.0.0.1:{started.server_port}"
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("no_proxy", "elsewhere")  # with any such variable, the system's proxy is not asked for
        for publisher in ("BUNDESBANK", "ECB"):
            monkeypatch.setenv(f"XLNMD_{publisher}_URL", started.address)
        threading.Thread(target=started.serve_forever, args=(0.01,)).start()
        yield started
        started.done.set()
        started.shutdown()


def test_the_bundesbanks_six_parameters_are_fetched_and_only_when_asked(server, desk):
    desk.imports(desk.file("Date,1Y\n2025-05-29,2\n"))
    assert server.asked == []
    assert "added 1 row" in desk.imports("--from", "bundesbank")
    assert len(server.asked) == 6
    assert server.asked[0] == "/data/BBSIS/D.I.ZST.B0.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A?format=csv&lang=en"


def test_the_ecbs_curve_comes_through_a_proxy(server, desk, monkeypatch):
    monkeypatch.setenv("http_proxy", server.address)
    desk.imports("--from", "ecb")
    (asked,) = server.asked  # only a proxy is sent the whole address
    assert asked.startswith(f"{server.address}/data/YC/B.U2.EUR.4F.G_N_A.SV_C_YM.SR_3M+SR_6M+SR_1Y+")
    assert desk.rows() == [{"Date": "2025-05-30", "1Y": pytest.approx(100 * (exp(0.02) - 1))}]


@pytest.mark.parametrize(
    ("fault", "finding"), [("busy", "503"), ("cut", "cut off"), ("page", "web page"), ("silence", "timed out")]
)
def test_a_failed_download_changes_nothing_and_gives_the_address(fault, finding, server, desk, monkeypatch):
    server.fault = fault
    if fault == "silence":
        monkeypatch.setattr(download, "SILENCE", 0.1)
    told = desk.refuses("--from", "ecb")
    assert finding in told
    assert f"import the file: {server.address}/data/YC/" in told
