"""The committed list of faults. It holds positions and names, and none of the libraries' code."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from changes import Faulty, Hunk, mutate, truth, undo
from checkout import Checkout
from libraries import Release
from workbench import HERE

HALVES = ("tune", "report")
# In place of a half, this marks the one fault whose suite is large. It is timed, and not ranked.
TIMING = "timing"


@dataclass
class Entry:
    # `real`, or a kind of mutation.
    kind: str
    file: str
    # Test classes, without the library's package.
    suite: list[str]
    # A real bug has the release that it is taken from and its hunks, and a seeded fault has the arguments of `mutate`.
    earlier: str | None = None
    hunks: list[Hunk] | None = None
    mutation: tuple[int, int, str] | None = None
    id: str = ""
    half: str = ""

    def apply(self, checkout: Checkout) -> Faulty:
        text = checkout.source(self.file).read_text()
        if self.mutation:
            return mutate(text, *self.mutation)
        assert self.earlier and self.hunks
        return undo(text, (checkout.earlier_sources(self.earlier) / self.file).read_text(), self.hunks)


@dataclass
class Catalogue:
    """That of one release."""

    # Test methods that no suite runs, without the library's package.
    left_out: list[str]
    entries: list[Entry]


def truth_of(checkout: Checkout, file: str, faulty: Faulty, classes: Path) -> dict[int, str]:
    """`classes` is what `Checkout.compile_changed` returned for the faulty text."""
    members = checkout.workbench.members(classes.with_name("src") / file)
    return truth(faulty, members, checkout.workbench.executable_lines(classes.rglob("*.class")))


def assign_halves(release: Release, entries: list[Entry]) -> None:
    """Sorts by kind and deals the entries out in turn, so that each half gets half of every kind."""
    entries.sort(key=lambda entry: entry.kind)
    for place, entry in enumerate(entries):
        number = sum(other.kind == entry.kind for other in entries[: place + 1])
        entry.id, entry.half = f"{release.library}-{entry.kind}-{number}", HALVES[place % 2]


def path_of(release: Release) -> Path:
    return HERE / "catalogue" / f"{release.name}.jsonl"


def save(release: Release, catalogue: Catalogue) -> None:
    rows: list[dict[str, object]] = [{"left_out": catalogue.left_out}]
    for entry in catalogue.entries:
        rows.append({"id": entry.id} | {key: value for key, value in asdict(entry).items() if value is not None})
    path_of(release).parent.mkdir(exist_ok=True)
    path_of(release).write_text("".join(json.dumps(row) + "\n" for row in rows))


def load(release: Release) -> Catalogue:
    head, *rows = map(json.loads, path_of(release).read_text().splitlines())
    return Catalogue(head["left_out"], [Entry(**row) for row in rows])
