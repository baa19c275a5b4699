"""Checks the values that `state` shows against the JDK's own debugger, which watches the very run that is recorded.

It takes generated programs, tests/programs/valued and, with --libraries, real libraries. No value may be wrong, and
99% of the primitives and strings must be known.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import struct
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cases import case_of
from check import (
    AGENT,
    ASPECTJ_RUNTIME,
    COMPILERS,
    QUICK_START,
    ROOT,
    SLICER,
    compile_all,
    compilers_for,
    output_of,
    write_sources,
)
from eventful import Eventful

LEAST_KNOWN = 0.99
# As in Debugger.java.
MAX_STOPS = 120
MAX_CHARACTERS = 1000
# Nine digits and the point.
FLOAT_WIDTH = 10
HARNESS = ROOT / "java-harness"


@dataclass
class Subject:
    """A program to run. `classes` is the pattern of those whose lines are stopped at, one line in `one_in`."""

    name: str
    class_path: str
    call: str
    classes: str
    one_in: int = 1
    # It is written to make values unknown, so it counts only for those that are wrong.
    is_adverse: bool = False


@dataclass
class Verdict:
    """`counts` is by the sort of place and by whether the value is known."""

    counts: Counter[tuple[str, bool]] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)
    stops: int = 0

    def share_known(self, *sorts: str) -> float:
        known, unknown = (sum(self.counts[sort, is_known] for sort in sorts) for is_known in (True, False))
        return known / max(known + unknown, 1)

    def summary(self) -> str:
        sorts = ("locals", "fields", "elements")
        shares = (
            f"{self.share_known(sort):.2%} of {self.counts[sort, True] + self.counts[sort, False]} {sort}"
            for sort in sorts
        )
        return f"{self.stops} stops, {len(self.faults)} faults; known: {', '.join(shares)}"

    def judge(self, where: str, sort: str, shown: dict[str, Any], truth: str | dict[str, Any]) -> None:
        if isinstance(truth, str):
            self.counts[sort, shown["value"] is not None] += 1
            if shown["value"] is not None and not is_same(shown, truth):
                self.faults.append(f"{where} is shown as {shown['value']!r}, and is {truth!r}")
            return
        if shown["value"] == "null" or shown.get("length", truth.get("length")) != truth.get(
            "length", shown.get("length")
        ):
            self.faults.append(f"{where} is shown as {shown['value']} of length {shown.get('length')}, and is {truth}")
        self.judge_all(
            f"{where}.", "elements" if "length" in truth else "fields", shown.get("parts", []), truth.get("parts", {})
        )

    def judge_all(self, where: str, sort: str, shown: list[dict[str, Any]], truths: dict[str, Any]) -> None:
        # Of fields with one name, the first hides the others.
        for name, value in {value["name"]: value for value in reversed(shown)}.items():
            if name in truths:
                self.judge(where + name, sort, value, truths[name])

    def judge_stack(self, where: str, shown: list[dict[str, Any]], truths: list[dict[str, Any]]) -> None:
        """The debugger also has the JDK's frames."""
        self.stops += 1
        left = list(shown)
        for truth in truths:
            if left and truth["at"] == f"{left[0]['file']}:{left[0]['line']}":
                frame = left.pop(0)
                missing = truth["variables"].keys() - {variable["name"] for variable in frame["variables"]} - {"this"}
                self.faults += [f"{where}: {name} is not shown" for name in missing if "$" not in name]
                self.judge_all(f"{where}: in {frame['member']}, ", "locals", frame["variables"], truth["variables"])
                self.judge_all(f"{where}: static ", "fields", frame["statics"], truth["statics"])
        self.faults += [f"{where}: the innermost frame is another"] * (len(left) == len(shown))


def is_same(shown: dict[str, Any], truth: str) -> bool:
    units = truth.encode("utf-16-le", "surrogatepass")
    cut = units[: 2 * MAX_CHARACTERS].decode("utf-16-le", "replace") + "…" * (len(units) > 2 * MAX_CHARACTERS)
    return bool(shown["value"] == cut or is_same_number(shown["value"], truth))


def is_same_number(shown: str, truth: str) -> bool:
    """Before JDK 19, a few floats and doubles are printed with more digits than they need."""
    if not all(re.fullmatch(r"-?\d\.\d+E-?\d+", text) for text in (shown, truth)) or len(shown) >= len(truth):
        return False
    is_float = len(truth.split("E")[0].strip("-")) <= FLOAT_WIDTH
    return struct.pack("f" if is_float else "d", float(shown)) == struct.pack("f" if is_float else "d", float(truth))


def checked(subject: Subject, java: str, work: Path) -> Verdict:
    trace, verdict = work / f"{subject.name}.bin", Verdict()
    options = f"{' '.join(QUICK_START)} -agentpath:{AGENT}=out={trace},values=on -cp {subject.class_path}"
    debugger = [
        java,
        *QUICK_START,
        "-cp",
        "debugger",
        "Debugger",
        subject.classes,
        str(subject.one_in),
        options,
        subject.call,
    ]
    stops = defaultdict(list)
    for stop in map(json.loads, output_of(debugger, work).splitlines()):
        stops[stop["at"]].append(stop)
    for place, at_line in stops.items():
        if len(at_line) > MAX_STOPS:
            continue
        question = ["state", str(trace), "--at", place, "--occurrence", "all", "--level", "woven", "--format", "json"]
        answer = json.loads(output_of([str(SLICER), *question], work))
        verdict.faults += [f"{subject.name}, {place}: {warning}" for warning in answer["warnings"]]
        # A loop on one line stops many times in one occurrence, and another class may have code on the line.
        if len(answer["states"]) == len(at_line):
            states = sorted(answer["states"], key=lambda state: state["thread"])
            for state, stop in zip(states, sorted(at_line, key=lambda stop: stop["thread"]), strict=True):
                if stop["frames"]:
                    verdict.judge_stack(
                        f"{subject.name}, {place} #{state['occurrence']}", state["frames"], stop["frames"]
                    )
    return verdict


def generated(seeds: range, work: Path) -> list[Subject]:
    cases = [case for case in map(case_of, seeds) if case]
    for case in cases:
        write_sources(case, work)
    for compiler in COMPILERS:
        compile_all(compiler, cases, work)
    subjects = [
        Subject(f"{package}-{compiler}", f"{compiler}/classes:{ASPECTJ_RUNTIME}", f"{package}.Main", f"{package}.*")
        for case in cases
        for package, compiler in [(case.program.package, compilers_for(case)[case.seed % len(compilers_for(case))])]
    ]
    sources = list((ROOT / "tests/programs/valued").glob("*.java"))
    for program in map(Eventful, seeds):
        sources.append(work / program.package / "Main.java")
        sources[-1].parent.mkdir(exist_ok=True)
        sources[-1].write_text(program.source)
        subjects.append(Subject(program.package, "classes", f"{program.package}.Main", f"{program.package}.*"))
    output_of([*COMPILERS["javac"], "-g", "-nowarn", "-d", "classes", *map(str, sources)], work)
    subjects += [Subject(part, "classes", f"valued.{part}", "valued.*") for part in ("Arithmetic", "Shapes")]
    return subjects + [
        Subject(part, "classes", f"valued.{part}", "valued.*", is_adverse=True) for part in ("Unseen", "Threads")
    ]


def libraries() -> list[Subject]:
    def of_module(name: str, module: str, call: str, classes: str, one_in: int) -> Subject:
        jars = ":".join(map(str, (HARNESS / module / "target/lib").glob("*.jar")))
        return Subject(name, f"{HARNESS / module}/target/classes:{jars}", call, classes, one_in)

    return [
        of_module("gson", "gson-catalogue", "catalogue.Main", "com.google.gson.*", 5),
        of_module("h2", "h2-orders", "orders.Main", "org.h2.*", 100),
        of_module("spring", "spring-bank", "bank.Main", "org.springframework.*", 80),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--libraries", action="store_true", help="check Gson, H2 and Spring too")
    parser.add_argument("--java", default="java", help="the JVM to debug with, and to debug")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the sources, classes and traces there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="ddst-values-") as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        work = (options.keep or Path(scratch)).resolve()
        work.mkdir(exist_ok=True)
        debugger = str(Path(__file__).with_name("debugger") / "Debugger.java")
        output_of([*COMPILERS["javac"], "-Xlint:all", "-Werror", "-d", "debugger", debugger], work)
        real = libraries() if options.libraries else []
        subjects = real + generated(range(options.first, options.first + options.count), work)
        verdicts = list(pool.map(lambda subject: checked(subject, options.java, work), subjects))
    whole = Verdict()
    for subject, verdict in zip(subjects, verdicts, strict=True):
        whole.faults += verdict.faults + [f"{subject.name}: no stop was judged"] * (verdict.stops == 0)
        whole.stops += verdict.stops
        whole.counts += Counter() if subject.is_adverse else verdict.counts
        if subject in real or subject.is_adverse:
            print(f"{subject.name}: {verdict.summary()}")
    whole.faults += ["too few locals and fields are known"] * (whole.share_known("locals", "fields") < LEAST_KNOWN)
    print(*whole.faults[:50], f"values: {whole.summary()}", sep="\n")
    return int(bool(whole.faults))


if __name__ == "__main__":
    sys.exit(main())
