"""Runs a fault's tests under the agent."""

from __future__ import annotations

import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from checkout import CLASSES, TEST_CLASSES
from fault import TRACE
from workbench import JAVA, class_path


class NotPrepared(Exception):
    """A fault of the catalogue does not compile, or does not fail as it did when it was found."""


@dataclass(frozen=True)
class Recorded:
    failing: list[str]
    tests: dict[str, int]


def record(
    folder: Path, agent: Path, jars: Iterable[Path], classes: Iterable[str], left_out: Iterable[str] = ()
) -> Recorded:
    """The jars include that of the test runner."""
    (folder / "left-out.txt").write_text("".join(test + "\n" for test in left_out))
    entries = class_path([folder / TEST_CLASSES, folder / CLASSES, *jars])
    command = [*JAVA, f"-agentpath:{agent}=out={TRACE}", "-cp", entries, "runner.RunTests"]
    command += ["outcomes.tsv", "left-out.txt", *classes]
    with (folder / "output.txt").open("w") as output:
        try:
            subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output, timeout=600, check=True
            )
        except subprocess.SubprocessError as error:
            raise NotPrepared(f"the tests did not finish; see {output.name}") from error
    rows = [row.split("\t") for row in (folder / "outcomes.tsv").read_text().splitlines()]
    failed = [name for name, status, _ in rows if status == "FAILED"]
    passed = sum(status == "SUCCESSFUL" for _, status, _ in rows)
    return Recorded(sorted(set(failed)), {"failed": len(failed), "passed": passed})
