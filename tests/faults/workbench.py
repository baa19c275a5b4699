"""A long-lived JVM that compiles, parses and runs tests. Starting a JVM for each trial would cost many times more."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from libraries import ASM, JUNIT
from maven import fetch

HERE = Path(__file__).resolve().parent
# The locale and the zone are fixed, since many of the libraries' tests depend on them.
JAVA = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xshare:auto", "-Xmx1g", "-ea"]
JAVA += ["-Duser.language=en", "-Duser.country=US", "-Duser.timezone=UTC", "-Dfile.encoding=UTF-8"]


class Stopped(Exception):
    """The JVM ended, or took too long and was killed. The next request starts another."""


@dataclass(frozen=True)
class Outcome:
    """One run of a test method."""

    name: str
    status: str
    thrown: str
    # How many lines it executed, of the product and of the tests.
    steps: int
    milliseconds: int
    # Each is FILE:LINE.
    covered: frozenset[str]


@dataclass(frozen=True)
class Member:
    name: str
    first: int
    last: int


def class_path(entries: Iterable[Path]) -> str:
    return os.pathsep.join(map(str, entries))


def helper_jar(folder: Path) -> Path:
    """Builds the classes of java/ into a jar. A trace's test runner thereby counts as a library."""
    jar, classes = folder / "jars/helpers.jar", folder / "helpers"
    sources = sorted((HERE / "java").rglob("*.java"))
    if not jar.exists() or any(source.stat().st_mtime > jar.stat().st_mtime for source in sources):
        jars = class_path(fetch([*JUNIT, *ASM], folder / "jars"))
        options = ["-g", "-Xlint:all", "-Werror", "--release", "17", "-cp", jars, "-d", str(classes)]
        subprocess.run(["javac", *options, *map(str, sources)], check=True)
        subprocess.run(["jar", "cf", str(jar), "-C", str(classes), "."], check=True)
    return jar


class Workbench:
    def __init__(self, folder: Path, jars: Sequence[Path], working_folder: Path) -> None:
        """The jars are those that the tests run with."""
        entries = [helper_jar(folder), *fetch(ASM, folder / "jars"), *jars]
        self._command = [*JAVA, "-cp", class_path(entries), "workbench.Workbench"]
        self._working_folder = working_folder
        self._process: subprocess.Popen[str] | None = None

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def compile(self, files: Iterable[Path], output: Path, against: Iterable[Path], sources: Path | None) -> set[Path]:
        """Returns the files that have errors. Other classes that are needed are compiled from `sources`."""
        output.mkdir(parents=True, exist_ok=True)
        rows = self._ask("compile", output, class_path(against), sources or output, _joined(files), seconds=900)
        return {Path(file) for file, _ in rows}

    def executable_lines(self, class_files: Iterable[Path]) -> set[int]:
        return {int(line) for (line,) in self._ask("lines", _joined(class_files))}

    def members(self, file: Path) -> list[Member]:
        return [Member(name, int(first), int(last)) for name, first, last in self._ask("members", file)]

    def mutations(self, file: Path) -> list[tuple[str, int, int, str]]:
        """See Mutations.java."""
        return [(kind, int(start), int(end), text) for kind, start, end, text in self._ask("mutations", file)]

    def test(
        self, folders: Iterable[Path], classes: Iterable[str], methods: Iterable[str], step_limit: int
    ) -> list[Outcome]:
        """Runs those methods of the classes, or all if none is named, in a new class loader."""
        rows = self._ask("test", _joined(folders), _joined(classes), _joined(methods), step_limit, seconds=30)
        return [
            Outcome(name, status, thrown, int(steps), int(time), frozenset(map(sys.intern, covered.split())))
            for name, status, thrown, steps, time, covered in rows
        ]

    def _ask(self, *fields: object, seconds: float = 120) -> list[list[str]]:
        if self._process is None:
            with (self._working_folder / "workbench.log").open("a") as log:
                pipe = subprocess.PIPE
                self._process = subprocess.Popen(
                    self._command, cwd=self._working_folder, stdin=pipe, stdout=pipe, stderr=log, text=True
                )
        assert self._process.stdin and self._process.stdout
        watchdog = threading.Timer(seconds, self._process.kill)
        watchdog.start()
        try:
            print(*fields, sep="\t", file=self._process.stdin, flush=True)
            rows: list[list[str]] = []
            for line in self._process.stdout:
                if line == "\n":
                    return rows
                rows.append(line.removesuffix("\n").split("\t"))
        finally:
            watchdog.cancel()
        self.close()
        raise Stopped(f"no answer to `{fields[0]}`; see {self._working_folder / 'workbench.log'}")


def _joined(items: Iterable[object]) -> str:
    return "|".join(map(str, items))
