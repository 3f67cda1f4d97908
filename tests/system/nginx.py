"""Debian's nginx as a plain process on loopback, with all its files in one folder."""
from __future__ import annotations

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from programs import ROOT
from wire import eventually


class Nginx:
    """`site` goes in the http block, with @PORT@ and @FOLDER@ filled in."""

    def __init__(self, site: str, workers: int = 1, program: str = "/usr/sbin/nginx") -> None:
        # Started by root, its workers run as nobody, who cannot enter pytest's folders.
        self.folder = Path(tempfile.mkdtemp(prefix="terrace-nginx-", dir="/tmp"))
        self.folder.chmod(0o755)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port: int = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        spools = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        site = site.replace("@PORT@", str(self.port)).replace("@FOLDER@", str(self.folder))
        user = "user nobody nogroup; " if os.geteuid() == 0 else ""
        (self.folder / "nginx.conf").write_text(
            f"{user}daemon off; pid pid; worker_processes {workers}; events {{}} http {{ access_log off; {spools}\n{site}\n}}")
        self.process = subprocess.Popen([program, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"])
        eventually(lambda: self.process.poll() is not None or (self.folder / "pid").exists())
        assert self.process.poll() is None

    def __enter__(self) -> Nginx:
        return self

    def __exit__(self, *failure: object) -> None:
        self.process.terminate()
        self.process.wait(30)
        shutil.rmtree(self.folder)


def shipped_site() -> str:
    """deploy/nginx.conf on loopback, with its files in nginx's folder."""
    site = (ROOT / "deploy/nginx.conf").read_text().replace("listen 8470", "listen 127.0.0.1:@PORT@")
    return site.replace("/var/cache/nginx", "@FOLDER@").replace("/var/log/nginx", "@FOLDER@")


def resolving_site() -> str:
    """The same, as docker-compose.yml changes it."""
    return subprocess.check_output(["sed", "-f", ROOT / "deploy/nginx-resolve.sed"], input=shipped_site(), text=True)


def balancer(servers: list[Any], more: str = "") -> Nginx:
    """Our site before these servers, with fixed addresses."""
    site = shipped_site()
    for number, server in enumerate(servers, 1):
        site = site.replace(f"server-{number}:8470", server.url.removeprefix("http://"))
    return Nginx(more + site)
