"""A prepared fault: a folder in Maven's layout, with the trace of its tests and a description in fault.json."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TypedDict

DESCRIPTION, TRACE = "fault.json", "trace.bin"


class TruthLine(TypedDict):
    # As ddst's JSON names it.
    file: str
    line: int
    # `changed`, or `before` or `after` code that is missing.
    role: str


@dataclass(frozen=True)
class Fault:
    id: str
    library: str
    # `real`, or a kind of mutation.
    kind: str
    half: str
    truth: list[TruthLine]
    # Whether code is only missing, so that no line of the truth is a changed one.
    omission: bool
    changed_line_ran: bool
    # Each is CLASS#METHOD. Those in which a line of the truth ran come first.
    failing: list[str]
    # How many runs of test methods `failed` and `passed`, by the test runner's account.
    tests: dict[str, int]
    # A digest of what the fault was made from. If that changes, the fault is prepared again.
    recipe: str

    def save(self, folder: Path) -> None:
        partial = folder / (DESCRIPTION + ".partial")
        partial.write_text(json.dumps(asdict(self), indent=1) + "\n")
        partial.rename(folder / DESCRIPTION)

    @staticmethod
    def load(folder: Path) -> Fault:
        return Fault(**json.loads((folder / DESCRIPTION).read_text()))


@dataclass(frozen=True)
class Job:
    """A fault that can be prepared."""

    id: str
    recipe: str
    # It gets an empty folder to fill, and the recipe.
    make: Callable[[Path, str], Fault]

    def target(self, folder: Path) -> Path:
        return folder / "faults" / self.id

    def is_done(self, folder: Path) -> bool:
        return (self.target(folder) / DESCRIPTION).exists() and Fault.load(self.target(folder)).recipe == self.recipe


def digest(*ingredients: object) -> str:
    return hashlib.sha256(repr(ingredients).encode()).hexdigest()[:16]
