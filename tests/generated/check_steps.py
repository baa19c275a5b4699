"""Checks the explorer's steps on generated programs with exceptions, streams, lambdas and threads.

steps.py says what must hold, and check.py asks the same of the programs with aspects.
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from check import AGENT, COMPILERS, QUICK_START, SLICER, output_of
from eventful import Eventful
from steps import Checker, check_steps

# A run in which one of these was never judged has not checked much.
EXPECTED_LABELS = ["threw", "called this method", "passed `", "captured `", "through the stream", "returned", "wrote `"]


def checked(program: Eventful, work: Path) -> Checker:
    java, trace = ["java", *QUICK_START, "-cp", "classes"], work / f"{program.package}.bin"
    report = output_of([*java, f"{program.twin_package}.Main"], work)
    output_of([*java, f"-agentpath:{AGENT}=out={trace}", f"{program.package}.Main"], work)
    return check_steps(SLICER, trace, program.facts(report), [program.output])


def check_all(programs: list[Eventful], work: Path) -> list[Checker]:
    sources = {f"{own.package}/Main.java": own.source for own in programs}
    sources |= {f"{own.twin_package}/Main.java": own.twin for own in programs}
    for name, source in sources.items():
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_text(source)
    output_of([*COMPILERS["javac"], "-g", "-d", "classes", *sources], work)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda program: checked(program, work), programs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds; a dozen or more give every kind of label")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the sources, classes and traces there")
    options = parser.parse_args()
    programs = [Eventful(seed) for seed in range(options.first, options.first + options.count)]
    with tempfile.TemporaryDirectory(prefix="ddst-steps-") as scratch:
        checkers = check_all(programs, (options.keep or Path(scratch)).resolve())
    labels = [label for checker in checkers for label in checker.labels]
    clicks = sum(checker.clicks for checker in checkers)
    faults = [fault for checker in checkers for fault in checker.faults]
    faults += [f"no label was {own}" for own in EXPECTED_LABELS if not any(it.startswith(own) for it in labels)]
    faults += ["no click was judged"] * (clicks == 0)
    print(*faults, f"steps: {len(labels)} labels and {clicks} clicks judged, {len(faults)} faults", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
