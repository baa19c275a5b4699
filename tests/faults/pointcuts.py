"""Wrong pointcuts, seeded into the small AspectJ program in hotel/."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from catalogue import HALVES
from checkout import CLASSES, SOURCES, TEST_CLASSES, TEST_SOURCES
from fault import Fault, Job, TruthLine, digest
from libraries import ASPECTJ_RUNTIME, ASPECTJ_TOOLS, JUNIT, JUNIT_4
from maven import fetch
from recording import NotPrepared, Recorded, record
from workbench import HERE, JAVA, class_path, helper_jar

PROGRAM = HERE / "hotel"
SUITE = ["hotel.BillTest", "hotel.DeskTest", "hotel.ManagementTest"]


@dataclass(frozen=True)
class Mistake:
    aspect: str
    # This text is in the aspect once.
    right: str
    wrong: str


MISTAKES = {
    "pointcut-too-wide": [
        Mistake("Pricing", "Bill.*Charge()", "Bill.*e()"),
        Mistake("Pricing", "charge() && !inDeposit()", "charge()"),
        Mistake("Access", "Desk.manage*(..))", "Desk.*(int, ..))"),
        Mistake("Audit", "Desk.cancel(..)", "Desk.c*(..)"),
        Mistake("Audit", "refusal): request()", "refusal): execution(public * Desk.*(..))"),
        Mistake("Checks", "set(int Stay.nights)", "set(int Stay.*)"),
        Mistake("Checks", "call(* Stay.orderMeal(int)) && within(Service)", "execution(* Stay.orderMeal(int))"),
        Mistake("Audit", "returning: change()", "returning: execution(public * Desk.*(..))"),
    ],
    "pointcut-too-narrow": [
        Mistake("Pricing", "Bill.*Charge()", "Bill.roomCharge()"),
        Mistake("Pricing", "cflow(execution(int Bill.deposit()))", "withincode(int Bill.deposit())"),
        Mistake("Access", "Desk.manage*(..)", "Desk.manage*(int)"),
        Mistake("Audit", "Desk.extend(..)", "Desk.extend(Stay)"),
        Mistake("Audit", "returning: change()", "returning: request()"),
        Mistake("Checks", "set(int Room.rate)", "set(long Room.rate)"),
        Mistake("Checks", "public * Desk.*(String, ..)", "public Stay Desk.*(String, ..)"),
        Mistake("Checks", "within(Service)", "within(Desk)"),
    ],
}


def jobs(folder: Path, agent: Path) -> Iterator[Job]:
    program = [file.read_text() for file in sorted(PROGRAM.rglob("*")) if file.is_file()]
    for kind, mistakes in MISTAKES.items():
        for place, mistake in enumerate(mistakes):
            half = HALVES[place % 2]
            make = partial(_prepare, folder, agent, kind, half, mistake)
            yield Job(f"hotel-{kind}-{place + 1}", digest(program, half, mistake), make)


def _prepare(folder: Path, agent: Path, kind: str, half: str, mistake: Mistake, target: Path, recipe: str) -> Fault:
    unchanged = _unchanged(folder, agent)
    shutil.copytree(PROGRAM, target, dirs_exist_ok=True)
    shutil.copytree(unchanged / TEST_CLASSES, target / TEST_CLASSES)
    file = f"hotel/{mistake.aspect}.aj"
    text = (target / SOURCES / file).read_text()
    if text.count(mistake.right) != 1:
        raise NotPrepared(f"{file} does not have `{mistake.right}` once")
    (target / SOURCES / file).write_text(text.replace(mistake.right, mistake.wrong))
    _ajc(folder, target / SOURCES, target / CLASSES)
    recorded = _record(folder, agent, target)
    if not recorded.failing:
        raise NotPrepared("no test fails")
    return Fault(
        id=target.name,
        library="hotel",
        kind=kind,
        half=half,
        truth=[TruthLine(file=file, line=text.count("\n", 0, text.index(mistake.right)) + 1, role="changed")],
        omission=False,
        # A pointcut is no code that runs. One that selects too much took effect where the test went wrong, and one
        # that selects too little did not.
        changed_line_ran=kind == "pointcut-too-wide",
        failing=recorded.failing,
        tests=recorded.tests,
        recipe=recipe,
    )


@cache
def _unchanged(folder: Path, agent: Path) -> Path:
    """Builds the program as it is written, and checks that its tests pass."""
    root = folder / "releases/hotel"
    shutil.rmtree(root, ignore_errors=True)
    _ajc(folder, PROGRAM / SOURCES, root / CLASSES)
    against = class_path([root / CLASSES, *fetch([*JUNIT_4, ASPECTJ_RUNTIME], folder / "jars")])
    tests = map(str, (PROGRAM / TEST_SOURCES).rglob("*.java"))
    subprocess.run(["javac", "-g", "-cp", against, "-d", str(root / TEST_CLASSES), *tests], check=True)
    if failing := _record(folder, agent, root).failing:
        raise NotPrepared(f"these fail on the unchanged program: {failing}")
    return root


def _ajc(folder: Path, sources: Path, output: Path) -> None:
    tools, runtime = fetch([ASPECTJ_TOOLS, ASPECTJ_RUNTIME], folder / "jars")
    command = [*JAVA, "-da", "-cp", str(tools), "org.aspectj.tools.ajc.Main", "-8", "-g", "-Xlint:ignore"]
    command += ["-cp", str(runtime), "-d", str(output), "-sourceroots", str(sources)]
    compiled = subprocess.run(command, capture_output=True, text=True)
    if compiled.returncode != 0:
        raise NotPrepared(f"it does not compile:\n{compiled.stdout}{compiled.stderr}")


def _record(folder: Path, agent: Path, target: Path) -> Recorded:
    jars = fetch([*JUNIT, *JUNIT_4, ASPECTJ_RUNTIME], folder / "jars")
    return record(target, agent, [*jars, helper_jar(folder)], SUITE)
