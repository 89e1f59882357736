import hashlib
import os
import re
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from splsr import datasets
from splsr.datasets import _files

CONTENT = b"1 2 3 4 5 6 7 8 9 10 11 12 13 14\n" * 3


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Stands in for the home of the polymer data. `server.folder` is where the file is kept."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = 0, 200, CONTENT
        server.url = f"http://127.0.0.1:{server.server_port}/polymer.dat"
        server.folder = tmp_path / "not yet made"
        source = replace(
            _files.registry()["polymer"], url=server.url, sha256=hashlib.sha256(CONTENT).hexdigest()
        )
        monkeypatch.setitem(_files.registry(), "polymer", source)
        monkeypatch.setenv("SPLSR_DATA", str(server.folder))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_a_file_is_downloaded_once(server):
    for _ in range(2):
        assert datasets.load_polymer().y.to_numpy().tolist() == [[11, 12, 13, 14]] * 3
    assert server.requests == 1
    assert (server.folder / "polymer.dat").read_bytes() == CONTENT


def test_the_cache_is_used_without_the_variable(server, tmp_path, monkeypatch):
    monkeypatch.delenv("SPLSR_DATA")
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache" / name)
    datasets.load_polymer()
    assert (tmp_path / "cache" / "splsr" / "polymer.dat").read_bytes() == CONTENT


def test_a_file_in_the_folder_needs_neither_network_nor_pooch(server, monkeypatch):
    server.folder.mkdir()
    (server.folder / "polymer.dat").write_bytes(CONTENT)
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert datasets.load_polymer().x.shape == (3, 10)
    assert server.requests == 0


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [(404, CONTENT, "404"), (200, CONTENT[::-1], "SHA256"), (200, CONTENT[:9], "Incomplete|SHA")],
    ids=["missing", "wrong checksum", "cut short"],
)
def test_a_failed_download_gives_the_address_and_leaves_nothing(server, status, body, cause):
    server.status, server.body = status, body
    with pytest.raises(ConnectionError, match=f"{re.escape(server.url)}.*({cause}).*SPLSR_DATA"):
        datasets.load_polymer()
    assert list(server.folder.iterdir()) == []


def test_a_silent_server_times_out(server, monkeypatch):
    server.shutdown()  # the socket stays open, but nothing answers
    monkeypatch.setattr(_files, "_TIMEOUT_SECONDS", 0.05)
    with pytest.raises(ConnectionError, match=f"{re.escape(server.url)}.*timed out"):
        datasets.load_polymer()


def test_another_file_of_the_same_name_is_refused_and_kept(server):
    server.folder.mkdir()
    (server.folder / "polymer.dat").write_text("mine")
    with pytest.raises(ValueError, match="checksum"):
        datasets.load_polymer()
    assert (server.folder / "polymer.dat").read_text() == "mine"


def test_a_missing_extra_is_named(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(ImportError, match=r"pooch.*\[datasets\]"):
        datasets.load_polymer()


@pytest.mark.skipif(sys.platform == "win32", reason="has no file modes")
@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o007, 0o660)])
def test_a_download_has_the_mode_of_any_new_file(server, umask, mode):
    before = os.umask(umask)
    try:
        datasets.load_polymer()
    finally:
        os.umask(before)
    assert [(file.name, file.stat().st_mode & 0o777) for file in server.folder.iterdir()] == [
        ("polymer.dat", mode)
    ]
