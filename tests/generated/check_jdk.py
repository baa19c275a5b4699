"""Checks slices through the JDK against mutation, on generated programs.

The engines and the static graph all share the library models, so their agreement cannot show a hole in those. This
oracle shares nothing with them. The programs in `flows/` write random calls of the JDK's API, and find by experiment
which lines each output depends on. Each such line must be in the output's slice, unless the slice warns.

`scripts/test generated` runs it on a few seeds, and `scripts/check-generated jdk` on as many as you like.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from check import AGENT, QUICK_START, ROOT, SLICER, Fault, output_of

SOURCES = sorted(str(path) for path in (Path(__file__).parent / "flows").resolve().glob("*.java"))
# With one identity hash for all objects, a hash table has the same order in every run.
JVM_OPTIONS = [*QUICK_START, "-XX:+UnlockExperimentalVMOptions", "-XX:hashCode=2"]
JVM_OPTIONS += ["-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8"]
BATCH_SIZE = 400


def installed_jdks() -> list[Path]:
    """The one on the path, and those that the other tests find."""
    homes = [Path(shutil.which("javac") or "javac").resolve().parents[1]]
    homes += sorted([*Path("/usr/lib/jvm").glob("*"), *(ROOT / "target/jdks").glob("*")])
    homes += [Path(home) for home in os.environ.get("DDST_TEST_JDKS", "").split(":") if home]
    return list(dict.fromkeys(home.resolve() for home in homes if release_of(home) >= 17))


def release_of(home: Path) -> int:
    """0 for a folder that is no JDK."""
    described = (home / "release").read_text() if (home / "bin/javac").exists() else ""
    version = re.search(r'^JAVA_VERSION="(\d+)', described, re.MULTILINE)
    return int(version[1]) if version else 0


def tool(jdk: Path, name: str) -> list[str]:
    command = str(jdk / "bin" / name)
    return [command, *(f"-J{flag}" for flag in QUICK_START)] if name == "javac" else [command, *JVM_OPTIONS]


def record(jdk: Path, seeds: range, classes: Path, work: Path) -> None:
    """Leaves the flows of these seeds in `work`, with their dependences and their trace."""
    output_of([*tool(jdk, "java"), "-cp", str(classes), "flows.Main", str(seeds.start), str(len(seeds))], work)
    output_of([*tool(jdk, "javac"), "-g", "-nowarn", "-cp", str(classes), "-d", ".", "Flows.java"], work)
    agent = f"-agentpath:{AGENT}=out=trace.bin"
    printed = output_of([*tool(jdk, "java"), agent, "-cp", f"{classes}:.", "flows.Flows"], work)
    if printed != (work / "expected.txt").read_text(encoding="utf-8"):
        (work / "printed.txt").write_text(printed, encoding="utf-8")
        raise Fault(f"seeds {seeds.start} to {seeds.stop - 1}: under the agent, the flows print something else")


def judge(work: Path) -> Counter[str]:
    """Prints each line that a slice lacks without saying so, and counts the dependences by verdict."""
    causes: defaultdict[int, list[int]] = defaultdict(list)
    for row in (work / "dependences.txt").read_text().splitlines():
        output, cause = map(int, row.split())
        causes[output].append(cause)
    source = ["", *(work / "Flows.java").read_text(encoding="utf-8").splitlines()]
    criteria = [f"--at=Flows.java:{output}" for output in causes]
    # With no source at hand, the slicer spends no time on finding declarations in it.
    options = ["--each", "--format=json", "--source-path=flows"]
    answer = json.loads(output_of([str(SLICER), "trace.bin", *options, *criteria], work))

    verdicts: Counter[str] = Counter()
    for found in answer["slices"]:
        output = found["criteria"][0]["line"]
        if not found["complete"]:
            raise Fault(f"the slice of line {output} is not complete: {found['warnings']}")
        lines = {entry["line"] for entry in found["lines"] if entry["file"].endswith("Flows.java")}
        for cause in causes[output]:
            verdict = "kept" if cause in lines else "warned" if found["assumptions"] or found["warnings"] else "silent"
            verdicts[verdict] += 1
            if verdict == "silent":
                flow = next(line for line in source[output::-1] if line.startswith("static void")).split()[2]
                print(f"{work.name}: in {flow}, line {output} lacks line {cause}: {source[cause]}")
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="how many flows")
    parser.add_argument("--keep", type=Path, help="leave the flows and their traces in this folder")
    parser.add_argument("--jdk", type=Path, action="append", help="the home of a JDK to use [default: all]")
    options = parser.parse_args()
    jdks = options.jdk or installed_jdks()
    seeds = range(options.first, options.first + options.count)
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        (classes := folder / "classes").mkdir(parents=True, exist_ok=True)
        try:
            output_of(
                [*tool(jdks[0], "javac"), "-g", "--release", "17", "-Xlint:all", "-Werror", "-d", ".", *SOURCES],
                classes,
            )
            for jdk in jdks:
                for start in range(0, len(seeds), BATCH_SIZE):
                    (work := folder / f"jdk{release_of(jdk)}-{seeds[start]}").mkdir(exist_ok=True)
                    record(jdk, seeds[start : start + BATCH_SIZE], classes, work)
                    total += judge(work)
        except Fault as fault:
            print(fault)
            return 1
    print(
        f"generated calls of the JDK: {total.total()} dependences on {len(jdks)} JDKs; "
        f"{total['silent']} lost silently, {total['warned']} with a warning"
    )
    return int(total["silent"] > 0 or total["kept"] == 0)


if __name__ == "__main__":
    sys.exit(main())
