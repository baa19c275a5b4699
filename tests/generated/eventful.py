"""Generates Java programs with exceptions, streams, lambdas and threads, which the reference interpreter cannot run.

Each has a twin with the same lines, in which every statement first prints the stack, and every handler what has thrown.
So the JVM itself says what happened. No method calls itself, so a line on the stack is always in its latest occurrence.
"""

from __future__ import annotations

import random

from steps import Facts, Occurrence
from syntax import Line

METHODS = 4
STATICS = ["s0", "s1"]
# Where the twin reports. The program has nothing there.
AT, CAUGHT = "<at>", "<caught>"

LOG = """
class Log {
    static final int[] counts = new int[10_000];

    /** The frames of `Main`, each as its line, that line's occurrence, and whether it made the call above it itself. */
    static List<String> frames(StackTraceElement[] stack) {
        List<String> found = new ArrayList<>();
        for (int at = 0; at < stack.length; at++) {
            if (!isOwn(stack[at])) continue;
            int line = stack[at].getLineNumber();
            found.add(line + ":" + counts[line] + ":" + (at > 0 && isOwn(stack[at - 1])));
        }
        return found;
    }

    static boolean isOwn(StackTraceElement frame) {
        return frame.getClassName().endsWith(".Main");
    }

    static void at() {
        StackTraceElement[] stack = new Throwable().getStackTrace();
        counts[stack[1].getLineNumber()]++;
        System.out.println("at " + String.join(" ", frames(stack)));
    }

    static void caught(Throwable thrown) {
        List<String> left = frames(thrown.getStackTrace());
        int beneath = frames(new Throwable().getStackTrace()).size() - 1;
        System.out.println("threw " + String.join(" ", left.subList(0, left.size() - beneath)));
    }
}
"""


class Writer:
    """Writes the lines of one program. The parameters `a` and `b` are never assigned, so lambdas can capture them."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._names = 0
        self.lines = [
            " ".join(f"import java.util{package}.*;" for package in ("", ".concurrent", ".function", ".stream")),
            "public class Main {",
            f"static int {', '.join(STATICS)};",
            "static void sink(int a) {",
            f"{AT}s1 = s1 + a;",
            "}",
        ]
        for method in range(METHODS):
            self.lines += [f"static int f{method}(int a, int b) {{", f"{AT}int v = a;", f"{AT}int w = b;"]
            self._block(method, 3, depth=0)
            self.lines += [f"{AT}return {self._value(['v', 'w', *STATICS], method)};", "}"]
        self.lines += ["public static void main(String[] args) {", f"{AT}int v = 0;"]
        for _ in range(2):
            self.lines += ["try {", f"{AT}v = v + f0({self._random.randrange(9)}, {self._random.randrange(9)});"]
            self.lines += [f"}} catch (RuntimeException e) {{{CAUGHT}", f"{AT}v = v + 1;", "}"]
        self.lines += [f"{AT}int result = v + s0;", f"{AT}System.err.println(result);", "}", "}"]

    def _name(self, stem: str) -> str:
        self._names += 1
        return f"{stem}{self._names}"

    def _value(self, names: list[str], method: int) -> str:
        """It may call a later method than `method`."""
        first, second = self._random.choice(names), self._random.choice([*names, "3"])
        if method + 1 < METHODS and self._random.random() < 0.35:
            return f"f{self._random.randrange(method + 1, METHODS)}({first}, {second} + 1)"
        return f"({first} {self._random.choice('+-*^')} {second})"

    def _block(self, method: int, length: int, depth: int) -> None:
        for _ in range(length):
            kinds = ["assign", "fault", "stream", "reference", "lambda", "future"]
            kind = self._random.choice(kinds + (["if", "loop", "try", "try"] if depth < 2 else []))
            if kind in kinds:
                self.lines += self._simple(kind, method)
            else:
                self._compound(kind, method, depth)

    def _compound(self, kind: str, method: int, depth: int) -> None:
        name = self._name("i" if kind == "loop" else "e")
        opening, middle = {
            "if": (f"{AT}if (({self._value(['v', 'w'], METHODS)} & 2) == 0) {{", "} else {"),
            "loop": (f"for (int {name} = 0; {name} < 2; {name}++) {{", None),
            "try": ("try {", f"}} catch (RuntimeException {name}) {{{CAUGHT}"),
        }[kind]
        self.lines.append(opening)
        self._block(method, 2, depth + 1)
        if middle:
            self.lines += [middle, f"{AT}w = w + 1;"]
        self.lines.append("}")

    def _simple(self, kind: str, method: int) -> list[str]:
        choice, target = self._random.choice, self._random.choice(["v", "w", *STATICS])
        value, name = self._value(["v", "w", "a", *STATICS], method), self._name("n")
        captured = self._value([f"x{name}", "a", "s0"], method)
        filled = [f"{AT}List<Integer> {name} = new ArrayList<>();", f"{AT}{name}.add(w);", f"{AT}{name}.add({value});"]
        match kind:
            case "fault":
                return choice(
                    [
                        [f"{AT}{target} = w / ({value} & 7);"],
                        [f"{AT}{target} = Objects.checkIndex({value} & 7, 7);"],
                        [f"{AT}if (({value} & 7) == 1) {{", f"{AT}throw new IllegalStateException();", "}"],
                    ]
                )
            case "stream":
                return [
                    *filled,
                    f"{AT}Stream<Integer> t{name} = {name}.stream();",
                    f"{AT}Stream<Integer> u{name} = t{name}.map(x{name} -> {{",
                    f"{AT}return {captured};",
                    "});",
                    f"{AT}u{name}.forEach(y{name} -> {{",
                    f"{AT}s0 = s0 + y{name};",
                    "});",
                ]
            case "reference":
                return [*filled, f"{AT}{name}.forEach(Main::sink);"]
            case "lambda":
                made = [f"{AT}IntUnaryOperator {name} = x{name} -> {{", f"{AT}return {captured};", "};"]
                return [*made, f"{AT}{target} = {name}.applyAsInt({value});"]
            case "future":
                made = [f"{AT}CompletableFuture<Integer> {name} = CompletableFuture.supplyAsync(() -> {{"]
                return [*made, f"{AT}return a * 2;", "});", f"{AT}{target} = {name}.join();"]
        return [f"{AT}{target} = {value};"]


class Eventful:
    """A program and its twin, each the class `Main` in a package of its own."""

    def __init__(self, seed: int) -> None:
        self.package, self.twin_package = f"eventful{seed}", f"twin{seed}"
        marked = "\n".join(Writer(seed).lines)
        self.source = f"package {self.package}; " + marked.replace(AT, "").replace(CAUGHT, "")
        self.twin = f"package {self.twin_package}; " + self._reporting(marked) + LOG
        self._file = f"{self.package}/Main.java"
        self.output: tuple[Line, str] = ((self._file, marked.count("\n") - 1), "result")

    @staticmethod
    def _reporting(marked: str) -> str:
        def reporting(line: str) -> str:
            exception = line.partition(")")[0].rpartition(" ")[2]
            return line.replace(AT, "Log.at(); ").replace(CAUGHT, f" Log.caught({exception});")

        return "\n".join(map(reporting, marked.split("\n")))

    def facts(self, report: str) -> Facts:
        """`report` is what the twin has printed."""
        stacks: dict[Occurrence, list[tuple[Occurrence, bool]]] = {}
        thrown: set[Occurrence] = set()
        for kind, *words in map(str.split, report.splitlines()):
            fields = [word.split(":") for word in words]
            frames = [(Occurrence((self._file, int(at)), int(nth)), direct == "true") for at, nth, direct in fields]
            if kind == "at":
                stacks[frames[0][0]] = frames[1:]
            else:
                thrown.update(frame for frame, _ in frames)

        def is_caller(cause: Occurrence, effect: Occurrence) -> bool | None:
            return [frame for frame, _ in stacks[effect][:1]] == [cause] if effect in stacks else None

        def calls_directly(cause: Occurrence, effect: Occurrence) -> bool | None:
            return stacks[effect][:1] == [(cause, True)] if effect in stacks else None

        return Facts({self._file: self.source.split("\n")}, is_caller, calls_directly, thrown.__contains__)
