"""Wrong pointcuts, and wrong statements beside right ones, seeded into the small AspectJ program in hotel/."""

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
    file: str
    # This text is in the file once.
    right: str
    wrong: str


MISTAKES = {
    "pointcut-too-wide": [
        Mistake("Pricing.aj", "Bill.*Charge()", "Bill.*e()"),
        Mistake("Pricing.aj", "charge() && !inDeposit()", "charge()"),
        Mistake("Access.aj", "Desk.manage*(..))", "Desk.*(int, ..))"),
        Mistake("Audit.aj", "Desk.cancel(..)", "Desk.c*(..)"),
        Mistake("Audit.aj", "refusal): request()", "refusal): execution(public * Desk.*(..))"),
        Mistake("Checks.aj", "set(int Stay.nights)", "set(int Stay.*)"),
        Mistake("Checks.aj", "call(* Stay.orderMeal(int)) && within(Service)", "execution(* Stay.orderMeal(int))"),
        Mistake("Audit.aj", "returning: change()", "returning: execution(public * Desk.*(..))"),
    ],
    "pointcut-too-narrow": [
        Mistake("Pricing.aj", "Bill.*Charge()", "Bill.roomCharge()"),
        Mistake("Pricing.aj", "cflow(execution(int Bill.deposit()))", "withincode(int Bill.deposit())"),
        Mistake("Access.aj", "Desk.manage*(..)", "Desk.manage*(int)"),
        Mistake("Audit.aj", "Desk.extend(..)", "Desk.extend(Stay)"),
        Mistake("Audit.aj", "returning: change()", "returning: request()"),
        Mistake("Checks.aj", "set(int Room.rate)", "set(long Room.rate)"),
        Mistake("Checks.aj", "public * Desk.*(String, ..)", "public Stay Desk.*(String, ..)"),
        Mistake("Checks.aj", "within(Service)", "within(Desk)"),
    ],
    # Without these, a ranking would learn that a pointcut is at fault wherever there is one.
    "woven-statement": [
        Mistake("Pricing.aj", "net + net / 10", "net - net / 10"),
        Mistake("Checks.aj", "value <= 0", "value < 0"),
        Mistake("Audit.aj", "desk.refusals++", "desk.refusals--"),
        Mistake("Checks.aj", "trim().toLowerCase()", "trim()"),
        Mistake("Access.aj", "(!desk.role", "(desk.role"),
        Mistake("Checks.aj", "proceed(plain)", "proceed(guest)"),
        Mistake("Bill.java", "rate() * stay.nights", "rate() + stay.nights"),
        Mistake("Bill.java", "nights >= 7", "nights > 7"),
        Mistake("Bill.java", "charge += price", "charge = price"),
        Mistake("Bill.java", "10 * stay", "11 * stay"),
        Mistake("Bill.java", "roomCharge() / 2", "roomCharge() / 3"),
        Mistake("Bill.java", "charges + cleaningFee()", "charges - cleaningFee()"),
        Mistake("Desk.java", "room.rate() < best", "room.rate() > best"),
        Mistake("Desk.java", "beds() >= beds", "beds() > beds"),
        Mistake("Desk.java", "stay.nights += nights", "stay.nights = nights"),
        Mistake("Desk.java", "!room.isClosed()", "true"),
        Mistake("Stay.java", "first < departure", "first <= departure"),
        Mistake("Desk.java", "count = 0", "count = 1"),
        Mistake("Service.java", "portion < portions", "portion <= portions"),
        Mistake("Room.java", "closed = true", "closed = false"),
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
    file = f"hotel/{mistake.file}"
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
        changed_line_ran=kind != "pointcut-too-narrow",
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
