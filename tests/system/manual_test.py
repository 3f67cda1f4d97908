"""The manual's commands run, its links resolve, and its references match their source."""
import contextlib
import os
import re
import select
import shlex
import shutil
import subprocess
import sys

import pytest
from bindings import LIBRARY, PACKAGE, PLUGINS
from programs import BIN, DEMS, ROOT, Server
from rasters import hills
from screen import virtual_display

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
ADDRESS = "127.0.0.1:8470"
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# These build, install, or need Docker or PostgreSQL. The tests of packages, examples and replicas stand in for them.
NOT_RUN = re.compile(r"(\w+=\S+ )*(deploy/|tests/|(sudo|cmake|cpack|cc|pip|npm|docker|pytest-3) )|.*postgresql://")


def steps_of(page):
    """Each shell command, Python program and expected output, with its kind."""
    for kind, text in FENCE.findall(page.read_text()):
        if kind == "sh":
            commands = re.findall(r"^.*<<END\n(?:.*\n)*?END$|^.+$", text.replace("\\\n", ""), re.MULTILINE)
            yield from ((kind, command) for command in commands if not NOT_RUN.match(command))
        elif kind in ("python", "text"):
            yield kind, text


class Reader:
    """Types a page's commands into one shell. Servers get a free port on loopback in place of the page's."""

    def __init__(self, folder, stack):
        self.stack, self.state, self.address, self.printed = stack, folder / "shell-state", None, ""
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("TERRACE_", "XDG_"))}
        self.environment = {**inherited, "PATH": f"{BIN}:{os.environ['PATH']}", "HOME": str(folder), "PWD": str(folder),
                            "GDAL_DRIVER_PATH": str(PLUGINS), "PYTHONPATH": str(PACKAGE),
                            "TERRACE_LIBRARY": str(LIBRARY), "no_proxy": "127.0.0.1"}

    def options(self):
        return {"cwd": self.environment["PWD"], "env": self.environment, "text": True, "stdin": subprocess.DEVNULL}

    def succeed(self, *command):
        done = subprocess.run(command, capture_output=True, timeout=240, **self.options())
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
        self.printed = done.stdout

    def serve(self, command):
        settings, arguments = re.sub(r" --listen \S+:8470| &$", "", command).split("terrace-server serve ")
        folder = self.environment["PWD"]
        store, *flags = shlex.split(arguments, comments=True)
        server = Server(os.path.join(folder, store), *flags, cwd=folder,
                        environment=dict(word.split("=", 1) for word in shlex.split(settings)))
        self.address = f"127.0.0.1:{self.stack.enter_context(server).port}"

    def watch(self, command):
        with subprocess.Popen(["bash", "-c", f"exec {command}"], stdout=subprocess.PIPE, **self.options()) as watcher:
            try:
                assert select.select([watcher.stdout], [], [], 120)[0] and watcher.stdout.readline(), command
            finally:
                watcher.terminate()

    def type(self, command):
        if "terrace-server serve " in command:
            return self.serve(command)
        if command.startswith("terrace watch "):
            return self.watch(command)
        if command.startswith("terrace-view "):
            self.environment["DISPLAY"] = self.stack.enter_context(virtual_display())
            command = command.replace(" ", " --screenshot view.png --size 160x100 ", 1)
        # A page must not pass because curl has saved an error.
        self.succeed("bash", "-aeuo", "pipefail", "-c", 'trap "env -0 > $0" EXIT\n' +
                     re.sub("^curl ", "curl --fail ", command), str(self.state))
        self.environment = dict(entry.split("=", 1) for entry in self.state.read_text().split("\0") if entry)

    def follow(self, page):
        for kind, text in steps_of(page):
            assert set(re.findall(r"://([^/\s'\"]+)", text)) <= {ADDRESS}, f"{text} names another server"
            text = text.replace(f"//{ADDRESS}", f"//{self.address}")
            if kind == "sh":
                self.type(text)
            elif kind == "python":
                self.succeed(sys.executable, "-B", "-c", text)
            else:
                assert set(text.splitlines()) <= set(self.printed.splitlines())


@pytest.fixture(scope="module")
def example_data(tmp_path_factory):
    """The folder that examples.md makes. Without the real SRTM tile, made ground takes its place."""
    folder = tmp_path_factory.mktemp("examples")
    for name in ("walk.gpx", "park.geojson"):
        shutil.copy(DOCS / "examples" / name, folder)
    if DEMS.is_dir():
        shutil.copyfile(DEMS / "N42E001.hgt", folder / "N42E001.hgt")
    else:
        hills(1201, 1201).heights.astype(">i2").tofile(folder / "N42E001.hgt")
    with contextlib.ExitStack() as stack:
        Reader(folder, stack).follow(DOCS / "examples.md")
    return folder


def test_the_tutorial_works_in_an_empty_folder(tmp_path):
    with contextlib.ExitStack() as stack:
        Reader(tmp_path, stack).follow(DOCS / "tutorial.md")
    assert (tmp_path / "terrace-tutorial" / "alps.pdf").exists()


HOW_TO = [page for page in PAGES if page.parent in (ROOT, DOCS) and page.stem not in ("tutorial", "examples")
          and any(steps_of(page))]


@pytest.mark.parametrize("page", HOW_TO, ids=lambda page: page.stem)
def test_a_pages_commands_work_on_the_example_data(page, example_data, tmp_path):
    shutil.copytree(example_data, tmp_path, dirs_exist_ok=True)
    (tmp_path / "build").symlink_to(BIN.parent)
    with contextlib.ExitStack() as stack:
        reader = Reader(tmp_path, stack)
        reader.serve("terrace-server serve terrain.db")
        reader.follow(page)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """The file and the anchor of each link within the project."""
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text()))
    for target in re.findall(r'(?:\]\(|<img src=")([^)"]+)', prose):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def test_every_link_resolves():
    assert [(page.name, file, anchor) for page in PAGES for file, anchor in links_of(page)
            if not file.exists() or (anchor and anchor not in anchors_of(file))] == []


def test_the_indexes_list_every_page():
    listed = {file for index in DOCS.rglob("README.md") for file, _ in links_of(index)}
    # protocol.md only forwards those whom a released server's message sends there.
    assert set(PAGES) - listed == {ROOT / "README.md", DOCS / "README.md", DOCS / "protocol.md"}


def test_the_references_match_their_source(tmp_path):
    subprocess.run([ROOT / "deploy" / "make-references", "--bin", BIN, "--output", tmp_path], check=True)
    made, kept = ({page.name: page.read_text() for page in folder.iterdir()}
                  for folder in (tmp_path, DOCS / "reference"))
    assert made == kept, "run deploy/make-references"
