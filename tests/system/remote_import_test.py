"""Import from a web server and from a mock of S3, both on loopback, and onto a chosen grid."""
import contextlib
import http.server
import os
import ssl
import subprocess
import threading
import zipfile
from functools import partial
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from osgeo import gdal
from programs import get, refusal, report_of, run
from rasters import Raster, hills

TRUTH = hills(300, 200)


class Files(http.server.SimpleHTTPRequestHandler):
    """With S3's listing of a bucket."""

    def do_GET(self):
        self.server.heard.append((self.path, self.headers["Authorization"]))
        query = parse_qs(urlsplit(self.path).query)
        if "cut" in self.path:
            return self.reply(b"II*\0", 9000)
        if "prefix" not in query:
            return super().do_GET()
        folder = query["prefix"][0]
        keys = "".join(f"<Contents><Key>{folder}{entry.name}</Key><Size>{entry.stat().st_size}</Size></Contents>"
                       for entry in os.scandir(f"{self.directory}/bucket/{folder}"))
        body = f"<ListBucketResult><Prefix>{folder}</Prefix>{keys}</ListBucketResult>".encode()
        self.reply(body, len(body))

    def reply(self, body, length):
        self.send_response(200)
        self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)


@contextlib.contextmanager
def hosting(folder, certificate=None):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=folder)) as host:
        host.heard = []
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            host.socket = context.wrap_socket(host.socket, server_side=True)
        threading.Thread(target=host.serve_forever, args=(0.02,), daemon=True).start()
        yield f"127.0.0.1:{host.server_port}", host.heard
        host.shutdown()


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield
    assert not list((tmp_path / "scratch").iterdir())


def require_truth(url, folder):
    get(url, folder / "out.tif", "--max-error", 0)
    assert TRUTH.error_of(folder / "out.tif") == 0


def test_https_with_a_secret_query_a_header_file_and_an_archive(serve, server, tmp_path, monkeypatch):
    gdal.Translate(str(tmp_path / "my dem.bil"), str(TRUTH.write(tmp_path / "in.tif")), format="EHdr")
    with zipfile.ZipFile(tmp_path / "dem.zip", "w") as archive:
        archive.write(tmp_path / "in.tif", "in.tif")
    pem = tmp_path / "host.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-keyout", pem, "-out", pem], check=True, capture_output=True)
    with hosting(tmp_path, pem) as (host, _):
        assert "cannot fetch" in refusal("terrace-server", "import", server.store, "no", f"https://{host}/in.tif")
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        url = serve("bil", f"https://{host}/my%20dem.bil?key=secret")
        require_truth(url, tmp_path)
        assert report_of("log", url)["revisions"][0]["sources"][0]["name"] == "my dem.bil"
        require_truth(serve("zip", f"https://{host}/dem.zip"), tmp_path)
        for name in ("none.tif", "cut.tif"):
            message = refusal("terrace-server", "import", server.store, "no",
                              f"https://me:secret@{host}/{name}?key=secret")
            assert name in message and "secret" not in message


def test_s3_objects_and_prefixes(serve, tmp_path, monkeypatch):
    (tmp_path / "bucket/tiles").mkdir(parents=True)
    TRUTH.write(tmp_path / "bucket/whole.tif")
    for column in (0, 150):
        TRUTH.window(column, 0, 150, 200).write(tmp_path / f"bucket/tiles/{column}.tif")
    with hosting(tmp_path) as (host, heard):
        for name, value in {"S3_ENDPOINT": host, "HTTPS": "NO", "VIRTUAL_HOSTING": "FALSE", "ACCESS_KEY_ID": "team",
                            "SECRET_ACCESS_KEY": "secret"}.items():
            monkeypatch.setenv("AWS_" + name, value)
        require_truth(serve("object", "s3://bucket/whole.tif"), tmp_path)
        require_truth(serve("prefix", "s3://bucket/tiles/"), tmp_path)
    assert all("Credential=team/" in signature for _, signature in heard)


def test_a_url_inside_a_file_stays_refused(server, tmp_path):
    TRUTH.write(tmp_path / "inner.tif")
    gdal.Translate(str(tmp_path / "plain.vrt"), str(tmp_path / "inner.tif"))
    with hosting(tmp_path) as (host, heard):
        text = (tmp_path / "plain.vrt").read_text().replace('"1">inner.tif', f'"0">/vsicurl/http://{host}/inner.tif')
        (tmp_path / "far.vrt").write_text(text)
        assert "VRT" in refusal("terrace-server", "import", server.store, "no", f"http://{host}/far.vrt")
        TRUTH.write(tmp_path / "named.tif")
        refusal("terrace-server", "import", server.store, "no", f"http://{host}/named.tif", tmp_path / "far.vrt")
    assert not any("inner" in path for path, _ in heard)


def test_a_grid_of_the_teams_choice(dems, serve, server, tmp_path):
    source = dems / "eno_river_ned_10m_geographic.tif"
    url = serve("team", source, "--grid", "EPSG:32617", "--cell", 8)
    info = report_of("info", url)
    x, dx, _, y, _, dy = info["geotransform"]
    assert (info["crs"], dx, dy, x % 8, y % 8, info["finest_level"]) == ("EPSG:32617", 8, -8, 0, 0, 0)
    get(url, tmp_path / "out.tif", "--max-error", 0)
    expected = gdal.Warp("", str(source), format="MEM", dstSRS="EPSG:32617", xRes=8, yRes=8, resampleAlg="bilinear",
                         outputBounds=(x, y - 8 * info["height"], x + 8 * info["width"], y), dstNodata=np.nan,
                         outputType=gdal.GDT_Float32).ReadAsArray()
    assert np.nanmean(np.abs(Raster.read(tmp_path / "out.tif").heights - expected)) < 0.1
    run("terrace-server", "import", server.store, "team", source, "--grid", "EPSG:32617", "--cell", 8, "--dry-run")
    again = ("terrace-server", "import", server.store, "team", source)
    assert "keeps the grid" in refusal(*again, "--grid", "EPSG:32617", "--cell", 5)
    assert "--grid" in refusal(*again, "--cell", 5, status=2)
