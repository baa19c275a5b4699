"""Writes a random AspectJ program from a seed, one statement to a line, both as text and as data.

A program mixes branches, loops, aliasing and virtual calls with before, after and around advice on calls, executions,
gets and sets, with `if` and `cflow` residues. It always ends: a method calls only those after it, and a loop has at
most three turns.
"""

from __future__ import annotations

import random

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
    StepKind,
    Super,
    VirtualCall,
    text,
)

STATICS = ["g0", "g1", "g2", "g3", "g4"]
FUNCTIONS = ["f0", "f1", "f2", "f3"]


class Body:
    """Writes the statements of one method or advice.

    `ints` and `boxes` are the variables in scope, by type. `callees` are the static methods that it may call.
    """

    def __init__(
        self,
        writer: Writer,
        ints: list[str],
        boxes: list[str],
        callees: list[str],
        returns: bool,
        in_aspect: bool = False,
    ) -> None:
        self.writer, self.rng = writer, writer.rng
        self.ints, self.boxes, self.callees = list(ints), list(boxes), callees
        self.returns, self.in_aspect = returns, in_aspect
        # The parameters that must not be assigned to.
        self.fixed = [] if in_aspect or writer.reassigns else [Local("a"), Local("b")]
        self.steps: list[Step] = []
        self.counters = 0
        self.depth = 0

    def add(self, kind: StepKind, source: str, value: Expr | None = None, place: Place | None = None) -> Step:
        line = self.writer.put("  " * (self.depth + 2) + source, judged=kind != "goto")
        self.steps.append(Step(kind, line, value, place))
        return self.steps[-1]

    def brace(self, source: str) -> Line:
        return self.writer.put("  " * (self.depth + 2) + source)

    def constant(self) -> Expr:
        return Const(self.rng.randint(2, 40))

    def place(self) -> Place:
        kinds = ["local"] * 4 * bool(self.ints) + ["static"] * 2 + ["element"]
        kinds += ["field"] * 2 * bool(self.boxes) + ["state"] * 2 * self.in_aspect
        match self.rng.choice(kinds):
            case "local":
                return Local(self.rng.choice(self.ints))
            case "static":
                return Static(self.rng.choice(STATICS))
            case "field":
                return Field(Local(self.rng.choice(self.boxes)))
            case "state":
                return State()
        return Element(Binary("&", self.place(), Const(3)))

    def expression(self, budget: int = 2) -> Expr:
        """An int expression, nested no deeper than `budget`."""
        roll = self.rng.random()
        if budget == 0 or roll < 0.3:
            return self.place() if self.rng.random() < 0.7 else self.constant()
        if roll < 0.55 and self.callees:
            return Call(self.rng.choice(self.callees), self.expression(budget - 1), self.expression(0))
        if roll < 0.7 and self.boxes and "this" not in self.boxes:
            return VirtualCall(Local(self.rng.choice(self.boxes)), self.expression(budget - 1))
        return Binary(self.rng.choice("+-*^"), self.place(), self.expression(budget - 1))

    def comparison(self) -> Expr:
        return Binary(self.rng.choice(["<", ">"]), self.place(), self.expression(1))

    def condition(self) -> Expr:
        if self.rng.random() < 0.25:
            return Binary(self.rng.choice(["&&", "||"]), self.comparison(), self.comparison())
        return self.comparison()

    def assign(self, place: Place, value: Expr, declared: str = "") -> Step:
        return self.add("assign", f"{declared}{text(place)} = {text(value)};", value, place)

    def declare(self, name: str, value: Expr) -> Step:
        self.ints.append(name)
        return self.assign(Local(name), value, "int ")

    def new_box(self) -> Expr:
        return New(self.rng.choice(["Box", "Sub"]), self.expression(0))

    def write_return(self, value: Expr) -> None:
        self.add("return", f"return {text(value)};", value)

    def block(self, count: int, breaks: list[Step] | None = None) -> None:
        """Writes `count` statements. Inside a loop, `breaks` collects the jumps to its end."""
        for _ in range(count):
            roll = self.rng.random()
            if roll < 0.2 and self.depth < 2:
                self.write_if(breaks)
            elif roll < 0.3 and self.depth < 2:
                self.write_loop()
            elif roll < 0.38 and len(self.boxes) > 1:
                first, second = self.rng.sample(self.boxes, 2)
                boxes: list[Expr] = [Local(second), self.new_box()]
                self.assign(Local(first), self.rng.choice(boxes))
            elif roll < 0.48 and self.callees:
                call = Call(self.rng.choice(self.callees), self.expression(0), self.expression(0))
                self.add("eval", f"{text(call)};", call)
            else:
                place, value = self.place(), self.expression()
                place = Static("g1") if place in self.fixed else place
                self.assign(place, value if value != place else self.constant())

    def write_if(self, breaks: list[Step] | None) -> None:
        test = self.condition()
        branch = self.add("branch", f"if {text(test)} {{", test)
        self.depth += 1
        self.block(self.rng.randint(1, 2), breaks)
        roll = self.rng.random()
        if roll < 0.25 and breaks is not None:
            breaks.append(self.add("goto", "break;"))
        elif roll < 0.4 and self.returns:
            self.write_return(self.expression(1))
        elif roll > 0.65:
            self.depth -= 1
            skip = self.add("goto", "} else {")
            self.depth += 1
            branch.jump, branch = len(self.steps), skip
            self.block(self.rng.randint(1, 2), breaks)
        self.depth -= 1
        branch.jump = len(self.steps)
        self.brace("}")

    def write_loop(self) -> None:
        self.counters += 1
        counter = Local(f"i{self.counters}")
        self.assign(counter, Const(0), "int ")
        test = Binary("<", counter, Binary("&", self.place(), Const(3)))
        head = len(self.steps)
        exits = [self.add("branch", f"while {text(test)} {{", test)]
        self.depth += 1
        self.block(self.rng.randint(1, 2), exits)
        self.assign(counter, Binary("+", counter, Const(1)))
        self.depth -= 1
        self.add("goto", "}").jump = head
        for step in exits:
            step.jump = len(self.steps)


class Writer:
    """Writes one program."""

    def __init__(self, seed: int, with_aspects: bool, for_proxies: bool) -> None:
        self.for_proxies = for_proxies  # whether the pointcuts keep to what Spring allows
        self.rng = random.Random(seed)
        self.program = Program(f"p{seed}")
        self.reassigns = self.rng.random() < 0.3  # whether methods assign to their parameters
        self.file = ""
        self.write_main()
        self.write_boxes()
        if with_aspects:
            self.write_aspects()

    def open(self, name: str) -> None:
        self.file = f"{self.program.package}/{name}"
        self.program.files[self.file] = [f"package {self.program.package};"]

    def put(self, source: str, judged: bool = False) -> Line:
        """Adds a line to the open file."""
        self.program.files[self.file].append(source)
        line = (self.file, len(self.program.files[self.file]))
        if judged:
            self.program.statements.add(line)
        return line

    def initialiser(self, declaration: str, place: Place, value: Expr) -> Step:
        return Step("assign", self.put(f"  {declaration} = {text(value)};", judged=True), value, place)

    def write_main(self) -> None:
        self.open("Main.java")
        self.put("public class Main {")
        starts: list[tuple[str, str, Expr]] = [
            (f"int {name}", name, Const(self.rng.randint(2, 40))) for name in STATICS
        ]
        starts.append(("int[] cells", "cells", NewCells()))
        for declaration, name, value in starts:
            self.program.initialisers.append(self.initialiser(f"public static {declaration}", Static(name), value))
        for position, name in enumerate(FUNCTIONS):
            self.put(f"  public static int {name}(int a, int b) {{")
            body = Body(self, ["a", "b"], [], FUNCTIONS[position + 1 :], returns=True)
            body.declare("c", body.constant())
            body.block(self.rng.randint(1, 4))
            body.write_return(body.expression())
            self.close(name, body)
        self.put("  public static void main(String[] args) {")
        body = Body(self, [], [], FUNCTIONS, returns=False)
        for name in "wxyz":
            self.program.inputs.append((body.declare(name, body.constant()).line, name))
        for name in ("p", "q"):
            body.assign(Local(name), body.new_box(), "Box ")
            body.boxes.append(name)
        body.block(self.rng.randint(8, 14))
        for position in range(4):
            name = f"r{position}"
            body.assign(Local(name), body.place(), "int ")
            shown = body.add("print", f"System.out.println({name});", Local(name))
            self.program.outputs.append((shown.line, name))
        self.close("main", body)
        self.put("}")

    def close(self, name: str, body: Body) -> None:
        self.put("  }")
        self.program.bodies[name] = body.steps

    def write_boxes(self) -> None:
        for kind, parent in (("Box", ""), ("Sub", " extends Box")):
            self.open(f"{kind}.java")
            self.put(f"public class {kind}{parent} {{")
            if not parent:
                self.put("  public int v;")
            self.put(f"  public {kind}(int a) {{")
            body = Body(self, ["a"], ["this"], [], returns=False)
            if parent:
                body.add("eval", "super(a);", Super())
            else:
                body.assign(Field(Local("this")), Local("a"))
            self.close(f"{kind}.new", body)
            self.put("  public int m(int a) {")
            body = Body(self, ["a"], ["this"], FUNCTIONS[-1:], returns=True)
            body.block(self.rng.randint(1, 2))
            body.write_return(body.expression(1))
            self.close(f"{kind}.m", body)
            self.put("}")

    def write_aspects(self) -> None:
        points = [(kind, member) for kind in ("call", "execution") for member in [*FUNCTIONS[1:], "m"]]
        points += [(kind, member) for kind in ("get", "set") for member in ("g0", "v")]
        if self.for_proxies:
            points = [("execution", member) for member in FUNCTIONS]
        chosen = self.rng.sample(points, 4)  # few, so that advice piles up at one shadow
        count = self.rng.randint(4, 7)
        for number in range(count):
            self.write_aspect(f"A{number}", self.rng.choice(chosen))
        self.open("Order.aj")
        self.put(f"public aspect Order {{ declare precedence: {', '.join(f'A{n}' for n in range(count))}; }}")

    def write_aspect(self, name: str, join_point: JoinPoint) -> None:
        point, member = join_point
        kind = self.rng.choice(["before", "after", "around", "around"])
        if (kind, point) == ("after", "execution") and self.reassigns:
            kind = "before"  # beneath an around, ajc would bind the reassigned parameter
        signature, params = {
            "m": ("int Box.m(int)", ["a"]),
            "v": ("int Box.v", ["a"]),
            "g0": ("int Main.g0", ["a"]),
        }.get(member, (f"int Main.{member}(int, int)", ["a", "b"]))
        params = [] if point == "get" else params
        formals, actuals = ", ".join(f"int {p}" for p in params), ", ".join(params)
        clauses = [f"{point}({signature})", "(within(Main) || within(Box+))"]
        clauses += ["withincode(* *(..))"] * (member == "g0")  # not in the static initialiser
        clauses += [f"args({actuals})"] * bool(params)
        test: Expr | None = None
        cflow: str | None = None
        roll = 1.0 if self.for_proxies else self.rng.random()
        if roll < 0.25:
            left = Local(params[0]) if params else Static("g1")
            test = Binary("<", left, Static(self.rng.choice(STATICS[2:])))
            clauses.append(f"if{text(test)}")
        elif roll < 0.45:
            cflow = self.rng.choice([f for f in FUNCTIONS[:3] if f != member])
            clauses.append(f"cflow(execution(int Main.{cflow}(..)))")

        self.open(f"{name}.aj")
        self.put(f"public aspect {name} {{")
        state = self.initialiser("int state", State(), Const(self.rng.randint(2, 40)))
        pointcut = self.put(f"  pointcut here({formals}): {' && '.join(clauses)};")
        has_result = point != "set"
        binds_result = kind == "after" and has_result
        head = {
            "before": f"before({formals})",
            "after": f"after({formals}) returning" + " (int result)" * has_result,
            "around": f"{'int' if has_result else 'void'} around({formals})",
        }[kind]
        header = self.put(f"  {head}: here({actuals}) {{")
        body = Body(
            self, params + ["result"] * binds_result, [], [], returns=kind == "around" and has_result, in_aspect=True
        )
        body.block(self.rng.randint(0 if kind == "around" else 1, 2))
        if kind == "around":
            self.write_proceed(body, params, has_result)
        self.put("  }")
        self.put("}")
        self.program.advice.append(Advice(kind, join_point, header, pointcut, params, test, cflow, state, body.steps))

    def write_proceed(self, body: Body, params: list[str], has_result: bool) -> None:
        """Writes the rest of an around advice. It proceeds once or twice, and an `if` may guard the last time."""
        if has_result:
            body.declare("r", body.constant())
        for guarded in self.rng.choice([[False], [False], [True], [False, True]]):
            if guarded:
                test = body.comparison()
                branch = body.add("branch", f"if {text(test)} {{", test)
                body.depth += 1
            call = Proceed(tuple(Local(p) if self.rng.random() < 0.6 else body.expression(1) for p in params))
            if has_result:
                body.assign(Local("r"), call)
            else:
                body.add("eval", f"{text(call)};", call)
            if guarded:
                body.depth -= 1
                branch.jump = len(body.steps)
                body.brace("}")
        body.block(self.rng.randint(0, 1))
        if has_result:
            body.write_return(Local("r") if self.rng.random() < 0.6 else Binary("+", Local("r"), body.place()))


def generate(seed: int, with_aspects: bool, for_proxies: bool = False) -> Program:
    return Writer(seed, with_aspects, for_proxies).program
