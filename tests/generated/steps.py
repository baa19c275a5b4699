"""Checks the explorer's steps on one recorded run, against facts that were found without ddst.

Three things must hold. Taking the top step again and again never comes to a value twice, and ends. Each label is true
of the run. A click on a line of a slice lands on the last occurrence that the slice's own steps lead to.
"""

from __future__ import annotations

import json
import re
import subprocess
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from syntax import Line

# The page lists the steps in this order.
STEP_KINDS = ["value", "address", "weaving", "control-true", "control-false"]
# So many questions go to each run for the walks, and so many to find all of one slice.
WALK_BUDGET = 150
SLICE_BUDGET = 150

Query = dict[str, str]


class Occurrence(NamedTuple):
    line: Line
    number: int


class Step(NamedTuple):
    to: Occurrence
    value: str
    label: str


@dataclass
class Facts:
    """What is known of a run. A question that the facts cannot decide is answered with None."""

    files: dict[str, list[str]]
    # Whether the first was on the stack while the second ran.
    is_beneath: Callable[[Occurrence, Occurrence], bool | None]
    # Whether the first called the second's method itself, with no library in between.
    calls_directly: Callable[[Occurrence, Occurrence], bool | None]
    has_thrown: Callable[[Occurrence], bool]

    def holds(self, label: str, cause: Occurrence, effect: Occurrence) -> bool:
        file, number = cause.line
        code, name = self.files[file][number - 1], "".join(re.findall("`(.*)`", label))
        is_beneath = self.is_beneath(cause, effect) is not False
        match label.replace(f"`{name}`", "``"):
            case "wrote ``":
                return bool(re.search(rf"\b{name}( [-+]?= |\+\+)|catch \(\w+ {name}\)", code))
            case "wrote an array element":
                return "] = " in code
            case "passed ``" | "gave the receiver":
                return "proceed(" in code or self.calls_directly(cause, effect) is not False
            case "captured ``" | "made a lambda":
                return "->" in code or "::" in code
            case "returned a value":
                # A call or a read that an around advice has replaced returns to that advice.
                return "return " in code or (is_beneath and effect.line[0].endswith(".aj"))
            case "changed the result" | "passed the result on":
                return "return " in code and file.endswith(".aj")
            case "decided that this runs" | "chose a value":
                return bool(re.search(r"\b(if|for|while) ?\(|\?|&&|\|\|", code)) or effect.line[0].endswith(".aj")
            case "called this method":
                return is_beneath
            case "set off this advice":
                return is_beneath and effect.line[0].endswith(".aj")
            case "proceeded to this":
                return "proceed(" in code
            case "threw":
                return self.has_thrown(cause)
            case "called ``":
                *_, owner, method = ["", *name.split(".")]
                return f"{method}(" in code or f"new {owner}" in code or method in ("valueOf", "intValue")
            case "gave a value" | "gave a value for ``" | "gave a reference or index":
                return True
        return label == f"through the stream made on line {number}" and bool(re.search(r"\.(stream|map)\(", code))


def rank_of(tie: Any) -> int:
    of_data = "address" if tie["address"] else "value"
    return STEP_KINDS.index(of_data if tie["kind"].startswith("data") else tie["kind"])


class Explorer:
    def __init__(self, url: str) -> None:
        self._url = url
        # The explorer is on this machine, whatever proxy the environment names.
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(self, route: str, query: Query) -> Any:
        with self._opener.open(f"{self._url}api/{route}?{urlencode(query)}") as response:
            return json.load(response)

    def steps(self, query: Query) -> tuple[Occurrence, list[Step], bool]:
        """The selection, its steps with the top one first, and whether those are all."""
        answer = self.ask("steps", query)
        places = [Occurrence((own["file"], own["line"]), own["occurrence"]) for own in answer["neighbours"]]
        ties = sorted((tie for tie in answer["ties"] if tie["near"] == 0), key=rank_of)
        is_whole = not answer["truncated"] and not any(own["unlisted"] for own in answer["neighbours"])
        return places[0], [Step(places[tie["far"]], tie["value"], tie["how"]) for tie in ties], is_whole


@contextmanager
def explorer_of(slicer: Path, trace: Path) -> Iterator[Explorer]:
    command = [str(slicer), "explore", str(trace), "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            yield Explorer(server.stdout.readline().strip())
        finally:
            server.kill()


def place(line: Line) -> str:
    return f"{line[0]}:{line[1]}"


def query_of(step: Step) -> Query:
    return {"at": place(step.to.line), "occurrence": str(step.to.number), "value": step.value}


class Checker:
    """Gives the faults that it finds, and counts the labels that it has judged."""

    def __init__(self, explorer: Explorer, facts: Facts) -> None:
        self._explorer, self._facts = explorer, facts
        self._known: dict[str, tuple[list[Step], bool]] = {}
        self.labels: list[str] = []
        self.clicks = 0
        self.faults: list[str] = []

    def _steps(self, query: Query) -> tuple[list[Step], bool]:
        key = urlencode(query)
        if key not in self._known:
            selection, steps, is_whole = self._explorer.steps(query)
            self._known[key] = steps, is_whole
            for step in steps if query.get("direction") != "forward" else []:
                self.labels.append(step.label)
                if not self._facts.holds(step.label, step.to, selection):
                    self.faults.append(f"#{key}: it is not true that {place(step.to.line)} {step.label}")
        return self._known[key]

    def check_walks(self) -> None:
        """Walks from the lines that ran, each way, as far as the budget goes."""
        lines = [
            (file, int(number))
            for file in self._facts.files
            if any(own["file"] == file for own in self._explorer.ask("run", {})["files"])
            for number in self._explorer.ask("source", {"file": file})["executed"]
        ]
        # Neighbouring lines have much of their way in common.
        for line in sorted(lines, key=lambda line: line[1] * 7919 % 101):
            if len(self._known) < WALK_BUDGET:
                self._walk({"at": place(line)}, "backward")
                self._walk({"at": place(line), "occurrence": "1"}, "forward")

    def _walk(self, start: Query, direction: str) -> None:
        seen: set[tuple[Occurrence, str]] = set()
        query = start
        while steps := self._steps(query | {"direction": direction})[0]:
            if (steps[0].to, steps[0].value) in seen:
                self.faults.append(f"#{urlencode(start)}: the top steps {direction} go round in a circle")
                return
            seen.add((steps[0].to, steps[0].value))
            query = query_of(steps[0])

    def check_clicks(self, line: Line, variable: str) -> None:
        criterion = {"at": place(line), "var": variable}
        reached = self._occurrences_in(criterion)
        for lit in self._explorer.ask("slice", criterion)["lines"]:
            clicked = (lit["file"], lit["line"])
            if lit["kind"] != "statement" or clicked == line:
                continue
            landing = self._explorer.ask("landing", criterion | {"to": place(clicked)})
            last = reached and max((own.number for own in reached if own.line == clicked), default=None)
            self.clicks += bool(reached)
            if not landing["in_slice"] or (reached and landing["occurrence"] != last):
                self.faults.append(f"#{urlencode(criterion)}: a click on {place(clicked)} gives {landing}, not {last}")

    def _occurrences_in(self, criterion: Query) -> set[Occurrence] | None:
        """All that the steps lead to. None if that is too much to find."""
        seen: set[Step] = set()
        waiting = [criterion]
        while waiting:
            steps, is_whole = self._steps(waiting.pop() | {"direction": "backward"})
            if not is_whole or len(seen) > SLICE_BUDGET:
                return None
            fresh = {step._replace(label="") for step in steps} - seen
            seen |= fresh
            waiting += map(query_of, sorted(fresh))
        return {step.to for step in seen}


def check_steps(slicer: Path, trace: Path, facts: Facts, outputs: list[tuple[Line, str]]) -> Checker:
    """`outputs` are the lines, each with a variable, whose slices are clicked in."""
    with explorer_of(slicer, trace) as explorer:
        checker = Checker(explorer, facts)
        checker.check_walks()
        for line, variable in outputs:
            checker.check_clicks(line, variable)
    return checker
