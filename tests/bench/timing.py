"""What the benchmarks share. Importing it puts the system tests' modules on the path."""
from __future__ import annotations

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))


@dataclass(order=True)
class Cost:
    seconds: float
    processor_seconds: float
    peak_megabytes: float


def cost_of(command: list[str]) -> Cost:
    started = time.monotonic()
    process = subprocess.Popen(["/usr/bin/time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    assert process.stderr is not None
    errors = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, errors
    return Cost(time.monotonic() - started, usage.ru_utime + usage.ru_stime, int(errors.split()[-1]) / 1024)


class Targets:
    """Prints figures beside their targets, and ends with status 1 if one is missed."""

    def __init__(self) -> None:
        self.missed = False

    def __enter__(self) -> Targets:
        return self

    def __exit__(self, kind: object, *failure: object) -> None:
        if kind is None and self.missed:
            sys.exit(1)

    def at_most(self, what: str, found: float, target: float) -> None:
        self._report(what, found, f"at most {target:g}", found <= target)

    def at_least(self, what: str, found: float, target: float) -> None:
        self._report(what, found, f"at least {target:g}", found >= target)

    def _report(self, what: str, found: float, target: str, met: bool) -> None:
        print(f"{what}: {found:.3g} (target {target}: {'met' if met else 'MISSED'})", flush=True)
        self.missed |= not met
