"""Which of a release's tests are usable, what each covers, and the suite that goes with a source file."""

from __future__ import annotations

import random
import re
from collections import defaultdict
from dataclasses import dataclass

from checkout import CLASSES, TEST_CLASSES, TEST_SOURCES, Checkout
from workbench import Outcome, Stopped

# A step is one execution of a line. A test that takes this many is stopped, and taken to hang.
STEP_LIMIT = 150_000
TEST_STEPS, TEST_RUNS, TEST_MILLISECONDS = 20_000, 20, 1000
CLASS_STEPS, CLASS_RUNS = 60_000, 200
SUITE_STEPS, SUITE_RUNS, SUITE_CLASSES = 80_000, 100, 12
LARGE_SUITE = 1000
# Tests that draw random numbers or start threads may end differently from run to run.
UNSTEADY = re.compile(r"new (Secure)?Random\(\)|Math\.random|Random\w*Utils|ThreadLocalRandom|Thread\b|Executor")


@dataclass(frozen=True)
class Test:
    """A test method that passes on the unchanged code. One with parameters has several runs."""

    name: str
    runs: int
    steps: int
    covered: frozenset[str]


def class_of(test: str) -> str:
    return re.split(r"[#$]", test)[0]


class Suites:
    def __init__(self, checkout: Checkout) -> None:
        self._checkout = checkout
        self.tests: dict[str, list[Test]] = {}
        self.left_out: set[str] = set()
        # The names of the tests that run each line of each file.
        self.covering: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._passes: dict[tuple[str, ...], bool] = {}
        for name in checkout.test_classes:
            self._add_class(name)

    def for_file(self, file: str, required: tuple[str, ...] = ()) -> list[str]:
        """
        Test classes up to a budget: the required ones, then those named after the file, then those that run it, then
        the others of its package, and then any. No line of the file has a say.
        """
        suite = list(required)
        for own in self._nearest_first(file):
            tests = [test for member in (*suite, own) for test in self.tests[member]]
            fits = sum(test.runs for test in tests) <= SUITE_RUNS and sum(test.steps for test in tests) <= SUITE_STEPS
            # Three classes are taken whatever their size, so that a suite tests more than the faulty class.
            if own not in required and (len(suite) < 3 or (fits and len(suite) < SUITE_CLASSES)):
                suite.append(own)
        return sorted(suite)

    def large(self, file: str) -> list[str]:
        """The fewest of the nearest classes that make a large suite."""
        suite = []
        for own in self._nearest_first(file):
            suite.append(own)
            if len(self.methods(suite)) >= LARGE_SUITE:
                return sorted(suite)
        raise RuntimeError(f"{self._checkout.release.name} has fewer than {LARGE_SUITE} usable tests")

    def methods(self, suite: list[str]) -> list[str]:
        return [test.name for own in suite for test in self.tests[own]]

    def passes_unchanged(self, suite: list[str]) -> bool:
        """Classes that pass alone can still disturb each other."""
        if tuple(suite) not in self._passes:
            outcomes = self._run(suite, self.methods(suite))
            self._passes[tuple(suite)] = bool(outcomes) and all(own.status == "SUCCESSFUL" for own in outcomes)
        return self._passes[tuple(suite)]

    def _nearest_first(self, file: str) -> list[str]:
        name = file.removesuffix(".java").replace("/", ".")
        running = {class_of(test) for tests in self.covering[file].values() for test in tests}

        def distance(own: str) -> tuple[bool, ...]:
            is_beside = own.rpartition(".")[0] == name.rpartition(".")[0]
            return own != name + "Test", not own.startswith(name), own not in running, not is_beside

        classes = list(self.tests)
        random.Random(file).shuffle(classes)
        return sorted(classes, key=distance)

    def _run(self, classes: list[str], methods: list[str]) -> list[Outcome]:
        root = self._checkout.root
        try:
            return self._checkout.workbench.test([root / TEST_CLASSES, root / CLASSES], classes, methods, STEP_LIMIT)
        except Stopped:
            return []

    def _add_class(self, name: str) -> None:
        outcomes: dict[str, list[Outcome]] = defaultdict(list)
        for outcome in self._run([name], []):
            outcomes[outcome.name].append(outcome)
        # A class that runs other classes' tests, or tests with no name, cannot have single tests left out.
        if any(class_of(method) != name for method in outcomes):
            return
        unsteady = self._unsteady_methods(name)
        usable = [
            Test(method, len(runs), sum(run.steps for run in runs), frozenset().union(*(run.covered for run in runs)))
            for method, runs in outcomes.items()
            if all(run.status == "SUCCESSFUL" and run.milliseconds <= TEST_MILLISECONDS for run in runs)
            and method.partition("#")[2] not in unsteady
        ]
        usable = [test for test in usable if test.steps <= TEST_STEPS and test.runs <= TEST_RUNS]
        usable.sort(key=lambda test: (test.runs, test.steps, test.name))
        while sum(test.steps for test in usable) > CLASS_STEPS or sum(test.runs for test in usable) > CLASS_RUNS:
            usable.pop()
        if usable:
            self.tests[name] = usable
            self.left_out |= outcomes.keys() - {test.name for test in usable}
        for test in usable:
            for place in test.covered:
                file, _, line = place.rpartition(":")
                self.covering[file][int(line)].add(test.name)

    def _unsteady_methods(self, name: str) -> set[str]:
        file = self._checkout.root / TEST_SOURCES / (name.replace(".", "/") + ".java")
        lines = file.read_text().split("\n")
        return {
            member.name.partition("(")[0].rpartition(".")[2]
            for member in self._checkout.workbench.members(file)
            if UNSTEADY.search("\n".join(lines[member.first - 1 : member.last]))
        }
