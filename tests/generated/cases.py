"""Turns a seed into a program, with the output and the slices that the reference interpreter expects of it."""

from __future__ import annotations

from dataclasses import dataclass

from programs import generate
from reference import Run, TooLong
from steps import Facts, Occurrence
from syntax import Line, Program


@dataclass
class Expectation:
    """One slice. A line in neither set may go either way."""

    at: Line
    variable: str
    is_forward: bool
    wanted: set[Line]
    unwanted: set[Line]


@dataclass
class Case:
    seed: int
    program: Program
    output: str
    slices: list[Expectation]
    facts: Facts


def case_of(seed: int, for_proxies: bool = False) -> Case | None:
    """None if the program runs too long for the interpreter. Every fifth seed is plain Java."""
    program = generate(seed, with_aspects=for_proxies or seed % 5 != 0, for_proxies=for_proxies)
    try:
        run = Run(program)
    except TooLong:
        return None
    declarations = {line for advice in program.advice for line in (advice.header, advice.pointcut)}
    slices = []
    for line, variable in program.outputs:
        wanted = run.backward(line)
        slices.append(Expectation(line, variable, False, wanted, (program.statements | declarations) - wanted))
    for line, variable in program.inputs[:2]:
        must, may = run.forward(line)
        slices.append(Expectation(line, variable, True, must & program.statements, program.statements - may))
    return Case(seed, program, "".join(f"{number}\n" for number in run.printed), slices, facts_of(run))


def facts_of(run: Run) -> Facts:
    """The interpreter numbers no occurrences, so these facts are of lines. Nothing in these programs throws."""
    ran = {line for _, line in run.nested}

    def is_beneath(cause: Occurrence, effect: Occurrence) -> bool | None:
        return (cause.line, effect.line) in run.nested if effect.line in ran else None

    return Facts(run.program.files, is_beneath, is_beneath, lambda _: False)
