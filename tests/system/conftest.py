import os

import pytest
from programs import DEMS, Server, run


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes a minute or a build of its own")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and "TERRACE_SLOW" not in os.environ:
        pytest.skip("tests/slow runs it")


@pytest.fixture(autouse=True)
def private_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.delenv("TERRACE_TOKEN", raising=False)


@pytest.fixture(scope="session")
def dems():
    if not DEMS.is_dir():
        pytest.skip("the sample DEMs are not beside the checkout")
    return DEMS


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A running server with an empty store."""
    with Server(tmp_path_factory.mktemp("server") / "store.db") as running:
        yield running
        assert running.stop() == 0


@pytest.fixture(scope="module")
def serve(server):
    """serve(name, files and flags...) imports into the running server and gives the dataset's URL."""
    def add(name, *arguments):
        run("terrace-server", "import", server.store, name, *arguments)
        return f"{server.url}/{name}"
    return add
