"""Checks the built agent and slicer against the reference interpreter, on generated programs.

Each program is compiled, with around advice both inlined and as closures, and run with and without the agent. Both runs
must print what the interpreter did. Each engine must then give the interpreter's slices, and a static slice must hold
them. The explorer's steps must pass steps.py.
It cannot judge what the generator never writes: exceptions, threads, lambdas and calls of the JDK.

`scripts/test generated` runs it on a few seeds, and `scripts/check-generated` on as many as you like.
"""

from __future__ import annotations

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cases import Case, Expectation, case_of
from steps import check_steps

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("DDST_BUILD", "target/release")
AGENT, SLICER = BUILD / "libddst.so", BUILD / "ddst-slice"
ASPECTJ_TOOLS = ROOT / "java-harness/target/lib/aspectjtools.jar"
ASPECTJ_RUNTIME = ROOT / "java-harness/target/lib/aspectjrt.jar"

# These JVMs are short-lived, so a quick start is worth more than fast code.
QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
AJC = ["java", *QUICK_START, "-cp", str(ASPECTJ_TOOLS), "org.aspectj.tools.ajc.Main"]
AJC += ["-8", "-Xlint:ignore", "-preserveAllLocals", "-cp", str(ASPECTJ_RUNTIME)]
# The command for each way to compile. Its name is also that of the folder for its classes and traces.
COMPILERS = {
    "javac": ["javac", *(f"-J{flag}" for flag in QUICK_START)],
    "inlined": AJC,
    "closures": [*AJC, "-XnoInline"],
}
# ajc tries every aspect on every class, so its time grows with the square of the programs that it gets at once.
BATCH_SIZE = 20
TIMEOUT_SECONDS = 600


class Fault(Exception):
    """A command failed or hung, or a program printed the wrong thing."""


def output_of(command: list[str], work: Path) -> str:
    try:
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, timeout=TIMEOUT_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise Fault(f"{shlex.join(command)}: no end after {TIMEOUT_SECONDS} s") from None
    if done.returncode != 0:
        raise Fault(f"{shlex.join(command)}: exit code {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def compilers_for(case: Case) -> list[str]:
    return ["inlined", "closures"] if case.program.advice else ["javac"]


def write_sources(case: Case, work: Path) -> None:
    (work / "src" / case.program.package).mkdir(parents=True, exist_ok=True)
    for name, lines in case.program.files.items():
        (work / "src" / name).write_text("\n".join(lines) + "\n")


def compile_all(compiler: str, cases: list[Case], work: Path) -> None:
    sources = [f"src/{name}" for case in cases if compiler in compilers_for(case) for name in case.program.files]
    if sources:
        output_of([*COMPILERS[compiler], "-g", "-nowarn", "-d", f"{compiler}/classes", *sources], work)


def slice_faults(question: list[str], expected: Expectation, work: Path) -> Iterator[str]:
    """`question` is the slicer's arguments without the criterion."""
    file, line = expected.at
    arguments = [*question, "--at", f"{file}:{line}", "--var", expected.variable, "--source-path", "src"]
    answer = json.loads(output_of([str(SLICER), *arguments, "--format", "json"], work))
    found = {(entry["file"], entry["line"]) for entry in answer["lines"]}
    shown = f"ddst-slice {shlex.join(arguments)}"
    if not answer["complete"] or answer["warnings"]:
        yield f"{shown}: is incomplete or warns: {answer['warnings']}"
    # A static slice is for all runs, so it may hold more than this run's.
    extra = set() if question[0] == "static" else expected.unwanted & found
    for verb, lines in (("lacks", expected.wanted - found), ("wrongly holds", extra)):
        if lines:
            yield f"{shown}: {verb} " + " ".join(f"{file}:{line}" for file, line in sorted(lines))


def run_faults(case: Case, compiler: str, work: Path) -> Iterator[str]:
    classes, trace = f"{compiler}/classes", f"{compiler}/{case.program.package}.bin"
    main_class = f"{case.program.package}.Main"
    for name, agent in (("without the agent", []), ("under the agent", [f"-agentpath:{AGENT}=out={trace}"])):
        printed = output_of(["java", *QUICK_START, *agent, "-cp", f"{classes}:{ASPECTJ_RUNTIME}", main_class], work)
        if printed != case.output:
            raise Fault(f"{name} it prints {printed!r}, and in the interpreter {case.output!r}")
    backward = [[trace, "--engine", engine] for engine in ("graph", "streaming", "marking")]
    backward.append(["static", classes, "--main", main_class])
    for expected in case.slices:
        for question in [[trace, "--forward"]] if expected.is_forward else backward:
            yield from slice_faults(question, expected, work)
    yield from check_steps(SLICER, work / trace, case.facts, case.program.outputs[:1]).faults


def faults_of(case: Case, work: Path) -> list[str]:
    faults = []
    for compiler in compilers_for(case):
        try:
            faults += [f"seed {case.seed}, {compiler}: {fault}" for fault in run_faults(case, compiler, work)]
        except Fault as fault:
            faults.append(f"seed {case.seed}, {compiler}: {fault}")
    return faults


def check_batch(cases: list[Case], keep: Path | None) -> int:
    """Prints the faults, and returns the number of cases that have any."""
    with tempfile.TemporaryDirectory(prefix="ddst-generated-") as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        work = keep or Path(scratch)
        for case in cases:
            write_sources(case, work)
        list(pool.map(lambda compiler: compile_all(compiler, cases, work), COMPILERS))
        results = list(pool.map(lambda case: faults_of(case, work), cases))
    for faults in filter(None, results):
        print(*faults, sep="\n", flush=True)
    return sum(map(bool, results))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the sources, classes and traces there")
    options = parser.parse_args()
    for needed in (AGENT, SLICER, ASPECTJ_TOOLS, ASPECTJ_RUNTIME):
        if not needed.exists():
            sys.exit(f"error: {needed} is missing; scripts/test provides it")

    seeds = range(options.first, options.first + options.count)
    checked = failed = 0
    for start in range(0, len(seeds), BATCH_SIZE):
        cases = [case for seed in seeds[start : start + BATCH_SIZE] if (case := case_of(seed))]
        try:
            failed += check_batch(cases, options.keep)
        except Fault as fault:
            sys.exit(f"error: the generated programs do not compile: {fault}")
        checked += len(cases)
    if checked == 0:
        sys.exit("error: these seeds give no program that the interpreter can run to its end")
    print(
        f"generated programs: {checked - failed} passed, {failed} failed, {len(seeds) - checked} ran too long to check"
    )
    if failed:
        print("To look at one: scripts/check-generated SEED 1 --keep FOLDER")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
