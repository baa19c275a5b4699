"""Runs a generated program at the source level, and builds its dependence graph by the rules in docs/slices.md.

It shares nothing with the slicer, and never sees bytecode: it applies the advice itself. Each value that the program
computes gets a node, which lists the nodes that the value depends on. Every node has a control node among those: the
latest branch that decided whether it runs, or else the entry of its method. A slice is the set of lines whose nodes can
be reached from the criterion's node.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from syntax import (
    Advice,
    Binary,
    Call,
    Const,
    Element,
    Expr,
    Field,
    JoinPoint,
    Line,
    Local,
    New,
    NewCells,
    Place,
    Proceed,
    Program,
    State,
    Static,
    Step,
    Super,
    VirtualCall,
)

OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "^": operator.xor,
    "&": operator.and_,
    "<": operator.lt,
    ">": operator.gt,
}
MAX_NODES = 200_000
T = TypeVar("T")


class TooLong(Exception):
    """The program runs too long to be worth checking."""


class Value(NamedTuple):
    """An int, a list of values for the array, or a dict for a box; and the node that computed it."""

    data: Any
    node: int


# What happens at a join point. It takes the arguments and the control node, and gives the result if there is one.
Operation = Callable[[list[Value], int], Value | None]


def present(value: T | None) -> T:
    """For what the generator guarantees, such as that an operand is not void."""
    assert value is not None
    return value


@dataclass
class Frame:
    """One activation of a method or an advice."""

    variables: dict[str, Value]
    aspect: int | None = None  # its position in `Program.advice`
    advised: bool = True  # whether pointcuts match the join points in it
    proceed: Operation | None = None
    line: Line | None = None
    control: int = -1
    # The branches that control the current step, innermost last: the node of each, and its post-dominator.
    regions: list[tuple[int, int]] = field(default_factory=list)


def post_dominators(steps: list[Step]) -> list[int]:
    """The immediate post-dominator of each step; len(steps) is the exit."""
    end = len(steps)
    successors = [
        {"goto": [s.jump], "branch": [i + 1, s.jump], "return": [end]}.get(s.kind, [i + 1]) for i, s in enumerate(steps)
    ]
    sets = [set(range(end + 1)) for _ in steps] + [{end}]
    changed = True
    while changed:
        changed = False
        for i in reversed(range(end)):
            now = {i} | set.intersection(*(sets[s] for s in successors[i]))
            changed |= now != sets[i]
            sets[i] = now
    return [max(sets[i] - {i}, key=lambda d: len(sets[d])) for i in range(end)]


class Run:
    """A finished run. A node is a position in `lines` and `sources`."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.lines: list[Line | None] = []
        self.sources: list[tuple[int, ...]] = []
        self.carriers: set[int] = set()  # nodes that only hand an argument or a result across a call
        self.printed: list[int] = []
        self.last: dict[Line, int] = {}  # the last value that each line assigned or printed
        self.statics: dict[str, Value] = {}
        self.states: dict[int, Value] = {}
        self.running: list[str] = []  # the methods on the stack, for cflow
        self.frames: list[Frame] = []
        self.nested: set[tuple[Line | None, Line]] = set()  # each line on the stack, with each that ran above it
        self.dominators: dict[int, list[int]] = {}
        self.execute(program.initialisers, Frame({}, advised=False), self.node(None))
        for number, advice in enumerate(program.advice):
            self.execute([advice.state], Frame({}, number, advised=False), self.node(None))
        self.execute(program.bodies["main"], Frame({}), self.node(None))

    def backward(self, line: Line) -> set[Line]:
        reached = {self.last[line]}
        for node in range(self.last[line], -1, -1):
            if node in reached:
                reached.update(self.sources[node])
        return self.lines_of(reached)

    def forward(self, line: Line) -> tuple[set[Line], set[Line]]:
        """The lines that must be in the forward slice, and those that may."""
        reached = {self.last[line]}
        for node in range(self.last[line], len(self.lines)):
            if not reached.isdisjoint(self.sources[node]):
                reached.add(node)
        return self.lines_of(reached - self.carriers), self.lines_of(reached)

    def lines_of(self, nodes: set[int]) -> set[Line]:
        return {line for node in nodes if (line := self.lines[node]) is not None}

    def node(self, line: Line | None, *sources: int) -> int:
        if len(self.lines) == MAX_NODES:
            raise TooLong
        self.lines.append(line)
        self.sources.append(sources)
        return len(self.lines) - 1

    def derive(self, frame: Frame, data: Any, *inputs: Value) -> Value:
        """A value that the current line computes from `inputs`."""
        return Value(data, self.node(frame.line, frame.control, *(v.node for v in inputs)))

    def carry(self, line: Line | None, control: int, value: Value | None) -> Value | None:
        """Hands a value across a call."""
        if value is None:
            return None
        self.carriers.add(node := self.node(line, control, value.node))
        return Value(value.data, node)

    def use(self, frame: Frame, e: Expr) -> Value:
        value = self.evaluate(frame, e)
        return self.derive(frame, value.data, value)

    def execute(self, steps: list[Step], frame: Frame, entry: int) -> Value | None:
        self.frames.append(frame)
        result = self.run_steps(steps, frame, entry)
        self.frames.pop()
        return result

    def run_steps(self, steps: list[Step], frame: Frame, entry: int) -> Value | None:
        at = 0
        while at < len(steps):
            while frame.regions and frame.regions[-1][1] == at:
                frame.regions.pop()
            step = steps[at]
            frame.line, frame.control = step.line, frame.regions[-1][0] if frame.regions else entry
            self.nested.update((outer.line, step.line) for outer in self.frames[:-1])
            following = at + 1
            match step.kind:
                case "assign":
                    self.assign(frame, present(step.place), present(step.value))
                case "eval":
                    self.perform(frame, present(step.value))
                case "print":
                    value = self.evaluate(frame, present(step.value))
                    self.printed.append(value.data)
                    self.last[step.line] = value.node
                case "return":
                    return self.use(frame, present(step.value))
                case "goto":
                    following = step.jump
                case "branch":
                    test = self.evaluate(frame, present(step.value))
                    if id(steps) not in self.dominators:
                        self.dominators[id(steps)] = post_dominators(steps)
                    frame.regions.append((test.node, self.dominators[id(steps)][at]))
                    following = following if test.data else step.jump
            at = following
        return None

    def assign(self, frame: Frame, place: Place, source: Expr) -> None:
        match place:
            case Local(name):
                frame.variables[name] = value = self.use(frame, source)
                self.last[present(frame.line)] = value.node
            case State():
                self.states[present(frame.aspect)] = self.use(frame, source)
            case Static(name):
                self.store(frame, name, self.statics, [], self.evaluate(frame, source))
            case Field(owner):
                box = self.evaluate(frame, owner)
                self.store(frame, "v", box.data, [box], self.evaluate(frame, source))
            case Element(position):
                cells = self.evaluate(frame, Static("cells"))
                index, value = self.evaluate(frame, position), self.evaluate(frame, source)
                cells.data[index.data] = self.derive(frame, value.data, cells, index, value)

    def store(self, frame: Frame, name: str, memory: dict[str, Value], bases: list[Value], value: Value) -> None:
        line = frame.line

        def write(args: list[Value], control: int) -> None:
            memory[name] = Value(args[0].data, self.node(line, control, args[0].node, *(b.node for b in bases)))

        self.shadow(frame, ("set", name), [value], write)

    def load(self, frame: Frame, name: str, memory: dict[str, Value], bases: list[Value]) -> Value:
        line = frame.line

        def read(_: list[Value], control: int) -> Value:
            held = memory[name]
            return Value(held.data, self.node(line, control, held.node, *(b.node for b in bases)))

        return present(self.shadow(frame, ("get", name), [], read))

    def evaluate(self, frame: Frame, e: Expr) -> Value:
        return present(self.perform(frame, e))

    def perform(self, frame: Frame, e: Expr) -> Value | None:
        """Evaluates an expression that may be void."""
        match e:
            case Const(n):
                return self.derive(frame, n)
            case Local(name):
                return self.derive(frame, frame.variables[name].data, frame.variables[name])
            case State():
                state = self.states[present(frame.aspect)]
                return self.derive(frame, state.data, state)
            case Static(name):
                return self.load(frame, name, self.statics, [])
            case Field(owner):
                box = self.evaluate(frame, owner)
                return self.load(frame, "v", box.data, [box])
            case NewCells():
                cells = self.derive(frame, [])
                cells.data.extend([Value(0, cells.node)] * 4)
                return cells
            case Element(position):
                cells = self.evaluate(frame, Static("cells"))
                index = self.evaluate(frame, position)
                held = cells.data[index.data]
                return self.derive(frame, held.data, cells, index, held)
            case Binary("&&" | "||" as op, a, b):
                first = self.evaluate(frame, a)
                if first.data == (op == "||"):
                    return first
                frame.control = first.node
                return self.evaluate(frame, b)
            case Binary(op, a, b):
                left, right = self.evaluate(frame, a), self.evaluate(frame, b)
                wrapped = (OPERATORS[op](left.data, right.data) + 2**31) % 2**32 - 2**31
                return self.derive(frame, wrapped, left, right)
            case Call(name, a, b):
                return self.call(frame, name, name, {}, [self.evaluate(frame, a), self.evaluate(frame, b)])
            case VirtualCall(owner, a):
                box = self.evaluate(frame, owner)
                return self.call(frame, "m", f"{box.data['class']}.m", {"this": box}, [self.evaluate(frame, a)])
            case New(kind, a):
                box = self.derive(frame, {"class": kind})
                box.data["v"] = Value(0, box.node)
                self.construct(frame, kind, box, self.evaluate(frame, a))
                return box
            case Super():
                self.construct(frame, "Box", self.evaluate(frame, Local("this")), self.evaluate(frame, Local("a")))
                return None
            case Proceed(args):
                values = [self.evaluate(frame, a) for a in args]
                result = present(frame.proceed)(values, self.derive(frame, None).node)
                return self.carry(frame.line, frame.control, result)

    def construct(self, frame: Frame, kind: str, box: Value, argument: Value) -> None:
        entry = self.derive(frame, None, box).node
        self.execute(self.program.bodies[f"{kind}.new"], Frame({"this": box, "a": argument}), entry)

    def call(self, frame: Frame, member: str, body: str, receiver: dict[str, Value], args: list[Value]) -> Value:
        line = frame.line

        def run_body(values: list[Value], control: int) -> Value | None:
            return self.execute(
                self.program.bodies[body], Frame(dict(zip("ab", values, strict=False)) | receiver), control
            )

        def invoke(values: list[Value], control: int) -> Value | None:
            entry = self.node(line, control, *(r.node for r in receiver.values()))
            passed = [present(self.carry(line, control, v)) for v in values]
            self.running.append(member)
            result = self.advise(self.advice_at(("execution", member)), passed, entry, run_body)
            self.running.pop()
            return self.carry(line, entry, result)

        return present(self.shadow(frame, ("call", member), args, invoke))

    def advice_at(self, join_point: JoinPoint) -> list[tuple[int, Advice]]:
        return [(n, a) for n, a in enumerate(self.program.advice) if a.join_point == join_point]

    def shadow(self, frame: Frame, join_point: JoinPoint, args: list[Value], operation: Operation) -> Value | None:
        """Runs a call, get or set under the advice that matches it."""
        chain = self.advice_at(join_point) if frame.advised else []
        result = self.advise(chain, args, self.derive(frame, None).node, operation)
        return self.carry(frame.line, frame.control, result)

    def advise(
        self, chain: list[tuple[int, Advice]], args: list[Value], control: int, operation: Operation
    ) -> Value | None:
        """Runs the first advice of `chain`, with the others and then `operation` nested beneath it."""
        if not chain:
            return operation(args, control)
        number, advice = chain[0]
        frame = Frame(dict(zip(advice.params, args, strict=True)), number, advised=False)

        def rest(values: list[Value], under: int) -> Value | None:
            return self.advise(chain[1:], values, under, operation)

        result = rest(args, control) if advice.kind == "after" else None
        frame.line, frame.control = advice.pointcut, control
        applies = advice.cflow is None or advice.cflow in self.running
        decision = self.evaluate(frame, advice.test) if advice.test else self.derive(frame, applies)
        if advice.kind == "around" and not decision.data:
            return rest(args, decision.node)
        if decision.data:
            frame.proceed = rest
            if result is not None:
                frame.variables["result"] = result
            replaced = self.execute(advice.body, frame, self.node(advice.header, decision.node))
            if advice.kind == "around":
                return replaced
        return rest(args, control) if advice.kind == "before" else result
