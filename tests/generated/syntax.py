"""A generated program as data: what programs.py writes, and what reference.py runs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

# A file as the slicer names it, and a line number.
Line = tuple[str, int]
# A kind (call, execution, get or set), and the name of a method or a field.
JoinPoint = tuple[str, str]


@dataclass(frozen=True)
class Const:
    number: int


@dataclass(frozen=True)
class Local:
    name: str


@dataclass(frozen=True)
class Static:
    """A static field of `Main`."""

    name: str


@dataclass(frozen=True)
class Field:
    """`v`, the only field of a `Box`."""

    owner: Expr


@dataclass(frozen=True)
class State:
    """`state`, the only field of an aspect."""


@dataclass(frozen=True)
class Element:
    """An element of `Main.cells`, the only array."""

    index: Expr


@dataclass(frozen=True)
class NewCells:
    """The allocation of that array."""


@dataclass(frozen=True)
class Binary:
    operator: str
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Call:
    """A call of a static method of `Main`."""

    name: str
    first: Expr
    second: Expr


@dataclass(frozen=True)
class VirtualCall:
    """A call of `Box.m`, which `Sub` overrides."""

    receiver: Expr
    argument: Expr


@dataclass(frozen=True)
class New:
    class_name: str
    argument: Expr


@dataclass(frozen=True)
class Super:
    """The call of `Box`'s constructor from `Sub`'s."""


@dataclass(frozen=True)
class Proceed:
    arguments: tuple[Expr, ...]


# What can be assigned to.
Place = Local | Static | Field | State | Element
Expr = Place | Const | NewCells | Binary | Call | VirtualCall | New | Super | Proceed
StepKind = Literal["assign", "eval", "print", "branch", "goto", "return"]


@dataclass
class Step:
    """One statement. A body is a list of steps, which is also its control-flow graph."""

    kind: StepKind
    line: Line
    value: Expr | None = None  # all but a goto have one
    place: Place | None = None  # only an assignment has one
    jump: int = -1  # where a goto, or a branch that fails, continues


@dataclass
class Advice:
    """An aspect with one pointcut and one advice."""

    kind: str  # before, after or around
    join_point: JoinPoint
    header: Line
    pointcut: Line
    params: list[str]
    test: Expr | None  # an if() residue
    cflow: str | None  # the method that a cflow() residue names
    state: Step  # the initialiser of the aspect's field
    body: list[Step]


@dataclass
class Program:
    package: str
    files: dict[str, list[str]] = field(default_factory=dict)  # the lines of each source file
    initialisers: list[Step] = field(default_factory=list)  # of the static fields
    bodies: dict[str, list[Step]] = field(default_factory=dict)
    advice: list[Advice] = field(default_factory=list)  # highest precedence first
    statements: set[Line] = field(default_factory=set)  # the lines that are judged; braces and headers are not
    inputs: list[tuple[Line, str]] = field(default_factory=list)  # where forward slices start, and the variable
    outputs: list[tuple[Line, str]] = field(default_factory=list)  # the same for backward slices


def text(expression: Expr) -> str:
    """The expression in Java."""
    match expression:
        case Const(number):
            return str(number)
        case Local(name):
            return name
        case Static(name):
            return f"Main.{name}"
        case Field(owner):
            return f"{text(owner)}.v"
        case State():
            return "state"
        case Element(index):
            return f"Main.cells[{text(index)}]"
        case NewCells():
            return "new int[4]"
        case Binary(operator, left, right):
            return f"({text(left)} {operator} {text(right)})"
        case Call(name, first, second):
            return f"Main.{name}({text(first)}, {text(second)})"
        case VirtualCall(receiver, argument):
            return f"{text(receiver)}.m({text(argument)})"
        case New(class_name, argument):
            return f"new {class_name}({text(argument)})"
        case Super():
            return "super(a)"
        case Proceed(arguments):
            return f"proceed({', '.join(map(text, arguments))})"
