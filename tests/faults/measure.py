"""Asks ddst-slice about the prepared faults."""

from __future__ import annotations

import json
import statistics
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from checkout import SOURCES, TEST_SOURCES
from fault import TRACE, Fault
from ranking import Line, ochiai, rank

TIMEOUT_SECONDS = 300
# How many of a fault's failing tests are sliced, at most.
SLICED_TESTS = 3


class NoAnswer(Exception):
    """ddst-slice failed or hung."""


@dataclass
class Result:
    """What was measured of one fault. Where ddst-slice gave no answer, the default stays, and counts as a miss."""

    id: str
    library: str
    kind: str
    half: str
    changed_line_ran: bool
    rank: float | None = None
    ochiai_rank: float | None = None
    suspects: int = 0
    # Whether the potential slice of a failing test has a changed line, and whether it has any line of the truth.
    changed_in_slice: bool = False
    truth_in_slice: bool = False
    # Of the first failing test's slices.
    plain_lines: int | None = None
    potential_lines: int | None = None
    seconds: float = 0
    # The questions that ddst-slice did not answer, and where it disagrees with the test runner.
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Timing:
    tests: int
    slice_seconds: float
    suspects_seconds: float


class Slicer:
    """ddst-slice, on one fault's trace."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self._binary, self._folder = binary, folder

    def suspects(self) -> Any:
        return self._ask("suspects", TRACE, "--top", "all")

    def own_lines(self, test: str, *options: str) -> set[Line]:
        lines = self._ask(TRACE, "--test", test, *options)["lines"]
        return {(line["file"], line["line"]) for line in lines if line["origin"] == "own"}

    def forget_graphs(self) -> None:
        for graph in self._folder.glob("*.ddst-graph"):
            graph.unlink()

    def _ask(self, *arguments: str) -> Any:
        command = [str(self._binary), *arguments, "--format", "json"]
        command += ["--source-path", SOURCES, "--source-path", TEST_SOURCES]
        try:
            done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired as error:
            raise NoAnswer(f"`{' '.join(arguments)}` took over {TIMEOUT_SECONDS} s") from error
        if done.returncode != 0:
            raise NoAnswer(f"`{' '.join(arguments)}` ended with {done.returncode}: {done.stderr.strip()[-300:]}")
        return json.loads(done.stdout)


def measure(binary: Path, folder: Path, with_slices: bool) -> Result:
    fault, slicer = Fault.load(folder), Slicer(binary, folder)
    result = Result(fault.id, fault.library, fault.kind, fault.half, fault.changed_line_ran)
    started = time.monotonic()
    for part in (_measure_ranks, _measure_slices) if with_slices else (_measure_ranks,):
        try:
            part(slicer, fault, result)
        except NoAnswer as error:
            result.errors.append(str(error))
    result.seconds = round(time.monotonic() - started, 2)
    return result


def _measure_ranks(slicer: Slicer, fault: Fault, result: Result) -> None:
    answer = slicer.suspects()
    suspects = {(own["file"], own["line"]): own for own in reversed(answer["suspects"])}
    ran_in = {line: (own["ran_in"]["failed"], own["ran_in"]["passed"]) for line, own in suspects.items()}
    truth = [(line["file"], line["line"]) for line in fault.truth]
    result.rank = rank({line: own["score"] for line, own in suspects.items()}, truth)
    result.ochiai_rank = rank(ochiai(ran_in, answer["tests"]["failed"]), truth)
    result.suspects = len(suspects)
    if answer["tests"]["failed"] != fault.tests["failed"]:
        # It can be right: a test class whose initialiser throws is one failure to ddst.
        result.warnings.append(f"{fault.tests['failed']} tests failed, and ddst counts {answer['tests']['failed']}")


def _measure_slices(slicer: Slicer, fault: Fault, result: Result) -> None:
    truth = {(line["file"], line["line"]) for line in fault.truth}
    changed = {(line["file"], line["line"]) for line in fault.truth if line["role"] == "changed"}
    for test in fault.failing[:SLICED_TESTS]:
        lines = slicer.own_lines(test, "--deps", "potential")
        result.changed_in_slice |= bool(lines & changed)
        result.truth_in_slice |= bool(lines & truth)
        if test == fault.failing[0]:
            result.plain_lines, result.potential_lines = len(slicer.own_lines(test)), len(lines)
        if result.changed_in_slice if fault.changed_line_ran else result.truth_in_slice:
            break


def time_large_suite(binary: Path, folder: Path, runs: int) -> Timing:
    """The medians of interleaved runs, each of which starts with no stored graph."""
    fault, slicer = Fault.load(folder), Slicer(binary, folder)
    slices: list[float] = []
    rankings: list[float] = []
    for _ in range(runs):
        for times, command in ((slices, lambda: slicer.own_lines(fault.failing[0])), (rankings, slicer.suspects)):
            slicer.forget_graphs()
            started = time.monotonic()
            command()
            times.append(time.monotonic() - started)
    return Timing(sum(fault.tests.values()), statistics.median(slices), statistics.median(rankings))
