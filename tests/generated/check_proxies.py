"""Checks that the same aspects give the same slices whether ajc weaves them or Spring runs them through a proxy.

The generated programs keep to what Spring allows, and are rewritten line for line: the functions become methods of one
object, and the aspects get annotations. Each is run woven, behind a JDK proxy and behind a CGLIB proxy. All three
slices must be the reference interpreter's, and the same in every line of the program. `advice` must count the same.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cases import Case, Expectation, case_of
from check import AGENT, AJC, ASPECTJ_RUNTIME, COMPILERS, QUICK_START, ROOT, SLICER, Fault, output_of
from programs import FUNCTIONS
from syntax import Line

BATCH_SIZE = 20
# The file that makes the proxy, or under ajc does not. It is the only one that differs.
WRAPPER = "Wrapper.java"
IMPORTS = "import org.aspectj.lang.*; import org.aspectj.lang.annotation.*;"


def annotated(line: str, package: str, aspect: str) -> str:
    """One line of an aspect, in the annotation style."""
    # Spring keeps one set of bound values for all pointcuts of the same text.
    here = f"here{aspect}"
    rules = [
        (r"^(package .*)", rf"\1 {IMPORTS}"),
        (r"public aspect (\w+) \{", r"@Aspect public class \1 {"),
        (
            r"pointcut here(\(.*?\)): execution\(int (Main.*?\))\).*;",
            rf'@Pointcut("execution(int {package}.\2) && args(a, b)") void {here}\1 {{}}',
        ),
        (r"before(\(.*?\)): here\(a, b\)", rf'@Before("{here}(a, b)") public void advice\1'),
        (
            r"after\((.*?)\) returning \(int result\): here\(a, b\)",
            rf'@AfterReturning(pointcut = "{here}(a, b)", returning = "result") public void advice(\1, int result)',
        ),
        (
            r"int around\((.*?)\): here\(a, b\)",
            rf'@Around("{here}(a, b)") public Object advice(ProceedingJoinPoint point, \1) throws Throwable',
        ),
        (r"proceed\((.*)\);", r"(Integer) point.proceed(new Object[] {\1});"),
    ]
    for pattern, replacement in rules:
        line = re.sub(pattern, replacement, line)
    return line


def with_one_object(line: str) -> str:
    """One line of the base program, whose functions are now methods of `Main.self`."""
    line = line.replace(
        "public class Main {",
        "public class Main implements Functions { static Functions self = Wrapper.of(new Main());",
    )
    return re.sub(r"Main\.(f\d\()", r"Main.self.\1", re.sub(r"public static (int f\d\()", r"public \1", line))


def write_sources(case: Case, work: Path) -> None:
    package, aspects = case.program.package, [f"A{number}" for number in range(len(case.program.advice))]
    declarations = " ".join(f"int {name}(int a, int b);" for name in FUNCTIONS)
    shared = {"Functions.java": f"public interface Functions {{ {declarations} }}"}
    shared = {name: f"package {package};\n{text}" for name, text in shared.items()}
    for path, lines in case.program.files.items():
        name = Path(path)
        if name.suffix == ".java":
            shared[name.name] = "\n".join(map(with_one_object, lines))
        elif name.stem in aspects:
            shared[f"{name.stem}.java"] = "\n".join(annotated(line, package, name.stem) for line in lines)
    precedence = f'@Aspect @DeclarePrecedence("{", ".join(aspects)}")'
    woven = f"{precedence} class Wrapper {{ static Functions of(Main main) {{ return main; }} }}"
    proxied = f"""class Wrapper {{ static Functions of(Main main) {{
        var factory = new org.springframework.aop.aspectj.annotation.AspectJProxyFactory(main);
        factory.setProxyTargetClass(Boolean.getBoolean("cglib"));
        {" ".join(f"factory.addAspect(new {aspect}());" for aspect in aspects)}
        return factory.getProxy(); }} }}"""
    for way, wrapper in (("woven", woven), ("proxied", proxied)):
        folder = work / way / "src" / package
        folder.mkdir(parents=True, exist_ok=True)
        for file, text in {**shared, WRAPPER: f"package {package}; {IMPORTS}\n{wrapper}"}.items():
            (folder / file).write_text(text + "\n")


def in_java(lines: set[Line]) -> set[Line]:
    return {(file.replace(".aj", ".java"), line) for file, line in lines}


class Checker:
    def __init__(self, work: Path, spring: int) -> None:
        self.work = work
        self.libraries = {
            "woven": str(ASPECTJ_RUNTIME),
            "proxied": f"{ROOT}/java-harness/proxy-tools/spring-{spring}/target/lib/*",
        }

    def compile(self, way: str) -> None:
        compiler = AJC if way == "woven" else [*COMPILERS["javac"], "-parameters", "-cp", self.libraries[way]]
        sources = [str(source) for source in (self.work / way / "src").glob("*/*.java")]
        output_of([*compiler, "-g", "-nowarn", "-d", f"{way}/classes", *sources], self.work)

    def answers(self, case: Case, way: str, is_cglib: bool) -> tuple[list[set[Line]], dict[str, int]]:
        """The program's lines in each of its slices, and how often each advice ran."""
        package = case.program.package
        trace = f"{way}/{package}-{is_cglib}.bin"
        java = ["java", *QUICK_START, f"-agentpath:{AGENT}=out={trace}", f"-Dcglib={is_cglib}"]
        printed = output_of([*java, "-cp", f"{way}/classes:{self.libraries[way]}", f"{package}.Main"], self.work)
        if printed != case.output:
            raise Fault(f"{way}, it prints {printed!r}, and in the interpreter {case.output!r}")
        report = json.loads(output_of([str(SLICER), "advice", trace, "--format", "json"], self.work))
        runs = {
            advice["member"]: advice["runs"]
            for advice in report["advice"]
            if advice["member"].startswith(f"{package}.")
        }
        return [self.lines_of(trace, way, expected) for expected in case.slices], runs

    def lines_of(self, trace: str, way: str, expected: Expectation) -> set[Line]:
        (file, line), direction = expected.at, ["--forward"] * expected.is_forward
        question = [
            trace,
            "--at",
            f"{file}:{line}",
            "--var",
            expected.variable,
            *direction,
            "--source-path",
            f"{way}/src",
        ]
        answer = json.loads(output_of([str(SLICER), *question, "--format", "json"], self.work))
        if not answer["complete"] or answer["warnings"]:
            raise Fault(f"{' '.join(question)}: is incomplete or warns: {answer['warnings']}")
        return {(entry["file"], entry["line"]) for entry in answer["lines"] if not entry["file"].endswith(WRAPPER)}

    def faults(self, case: Case) -> Iterator[str]:
        woven, woven_runs = self.answers(case, "woven", False)
        for kind, is_cglib in (("a JDK proxy", False), ("a CGLIB proxy", True)):
            proxied, runs = self.answers(case, "proxied", is_cglib)
            if runs != woven_runs:
                yield f"with {kind} the advice ran {runs}, and woven {woven_runs}"
            for expected, found, other in zip(case.slices, proxied, woven, strict=True):
                wrong = {
                    "lacks": in_java(expected.wanted) - found,
                    "wrongly holds": in_java(expected.unwanted) & found,
                    "differs from the woven one in": found ^ other,
                }
                yield from (
                    f"with {kind}, the slice of {expected.at} {verb} {sorted(lines)}"
                    for verb, lines in wrong.items()
                    if lines
                )

    def passes(self, case: Case) -> bool:
        try:
            faults = list(self.faults(case))
        except Fault as fault:
            faults = [str(fault)]
        print("".join(f"seed {case.seed}: {fault}\n" for fault in faults), end="", flush=True)
        return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--spring", type=int, choices=(5, 6, 7), default=7, help="the version of Spring")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the sources, classes and traces there")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    verdicts: list[bool] = []
    for start in range(0, len(seeds), BATCH_SIZE):
        cases = [case for seed in seeds[start : start + BATCH_SIZE] if (case := case_of(seed, for_proxies=True))]
        with (
            tempfile.TemporaryDirectory(prefix="ddst-generated-") as scratch,
            ThreadPoolExecutor(os.cpu_count()) as pool,
        ):
            checker = Checker(options.keep or Path(scratch), options.spring)
            for case in cases:
                write_sources(case, checker.work)
            list(pool.map(checker.compile, checker.libraries if cases else []))
            verdicts += pool.map(checker.passes, cases)
    print(f"proxies against weaving: {sum(verdicts)} passed, {verdicts.count(False)} failed")
    return int(not verdicts or not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
