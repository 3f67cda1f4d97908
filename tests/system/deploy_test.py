"""What the container files rely on. tests/image builds and runs the image itself."""
import re
from pathlib import Path

import yaml
from programs import ROOT, Server


def test_one_service_builds_the_image_and_none_pulls_it():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    ours = {name: service for name, service in services.items() if service["image"] == "terrace"}
    assert [name for name, service in ours.items() if "build" in service] == ["server"]
    assert len(ours) == 3 and all(service["pull_policy"] == "never" for service in ours.values())


def test_the_dockerfile_uses_nothing_that_only_buildkit_has():
    # Flags of instructions, but for those that the older builder knows; here-documents; a frontend.
    newer = r"^(RUN --|(COPY|ADD) .*--(?!from=|chown=)|# *syntax *=)|<<"
    assert not re.search(newer, (ROOT / "deploy/Dockerfile").read_text(), re.MULTILINE)


def test_temporary_files_go_to_the_folder_that_is_on_disk(monkeypatch, tmp_path):
    # A server keeps a pack's heights in a temporary store.
    monkeypatch.delenv("TMPDIR", raising=False)
    (tmp_path / "area.terrace").write_bytes((ROOT / "tests/frozen/v2/area.terrace").read_bytes())
    with Server(tmp_path / "area.terrace") as server:
        files = [each.resolve() for each in Path(f"/proc/{server.process.pid}/fd").iterdir()]
        assert any(file.is_relative_to("/var/tmp") and file.exists() for file in files)
