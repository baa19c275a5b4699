"""Finds a release's real bugs and killed mutants, and writes its catalogue. It never runs ddst."""

from __future__ import annotations

import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import catalogue
from catalogue import TIMING, Catalogue, Entry, truth_of
from changes import COMMENT_OR_LITERAL, code_lines, hunks
from checkout import CLASSES, TEST_CLASSES, Checkout
from libraries import Release
from suites import STEP_LIMIT, Suites, class_of
from workbench import Stopped

SEED = 1
LIBRARY_OF_THE_LARGE_SUITE = "lang3"
REAL_BUGS, REAL_BUGS_IN_A_FILE = 14, 4
# A member that changed by more lines than this, on either side, was rewritten and not mended.
CHANGED_LINES = 15
# A failure by one of these says that a member is missing, or that the test hangs or exhausts memory.
NOT_A_FAULT = re.compile(
    r"NoSuchMethod|NoSuchField|AbstractMethod|IncompatibleClass|IllegalAccess|OutOfMemory|StackOverflow|TimedOut"
)


class Search:
    def __init__(self, checkout: Checkout) -> None:
        self.checkout = checkout
        self.suites = Suites(checkout)
        self.files = sorted(file for file in self.suites.covering if checkout.source(file).exists())
        self.trials = 0

    def real_bugs(self) -> list[Entry]:
        found: list[Entry] = []
        in_file: Counter[str] = Counter()
        # A member gives one bug at most. So does a set of failing tests, and an edit that was made in many places.
        members: set[tuple[str, str]] = set()
        symptoms: list[set[str]] = []
        edits: set[str] = set()
        for member, entry, tests in self._changed_members():
            if len(found) == REAL_BUGS:
                break
            if (entry.file, member) in members or in_file[entry.file] == REAL_BUGS_IN_A_FILE:
                continue
            if self._edit(entry) in edits or not (failing := self._failing(entry, tests)):
                continue
            entry, failing = self._smallest(entry, tests, failing)
            suite = self.suites.for_file(entry.file)
            if not any(class_of(test) in suite for test in failing):
                suite = self.suites.for_file(entry.file, (class_of(min(failing)),))
            if failing not in symptoms and self._edit(entry) not in edits and self._holds_in(entry, suite):
                found.append(replace(entry, suite=suite))
                members.add((entry.file, member))
                symptoms.append(failing)
                edits.add(self._edit(entry))
                in_file[entry.file] += 1
        return found

    def mutants(self) -> list[Entry]:
        """Takes the kinds in turn, and of each the next mutant, in a random order, that its file's suite kills."""
        sites: dict[str, list[tuple[Entry, int]]] = defaultdict(list)
        for file in self.files:
            text = self.checkout.source(file).read_text()
            for kind, start, end, replacement in self.checkout.workbench.mutations(self.checkout.source(file)):
                line = text.count("\n", 0, start) + 1
                if line in self.suites.covering[file]:
                    sites[kind].append((Entry(kind, file, [], mutation=(start, end, replacement)), line))
        chance = random.Random(f"{SEED} {self.checkout.release.name}")
        kinds = sorted(sites)
        chance.shuffle(kinds)
        for kind in kinds:
            chance.shuffle(sites[kind])
        found: dict[tuple[str, int], Entry] = {}
        while any(sites.values()):
            for kind in kinds:
                while sites[kind] and len(found) < self.checkout.release.mutants:
                    entry, line = sites[kind].pop()
                    suite = self.suites.for_file(entry.file)
                    tests = {test for test in self.suites.covering[entry.file][line] if class_of(test) in suite}
                    if (entry.file, line) not in found and self._failing(entry, tests) and self._holds_in(entry, suite):
                        found[entry.file, line] = replace(entry, suite=suite)
                        break
            if len(found) == self.checkout.release.mutants:
                break
        return list(found.values())

    def with_large_suite(self, mutants: list[Entry]) -> Entry:
        """The first of the mutants that is still a usable fault under a suite of a thousand tests."""
        entries = (replace(entry, suite=self.suites.large(entry.file)) for entry in mutants)
        entry = next(entry for entry in entries if self._holds_in(entry, entry.suite))
        return replace(entry, id=f"{self.checkout.release.library}-large-suite-1", half=TIMING)

    def _changed_members(self) -> Iterator[tuple[str, Entry, set[str]]]:
        """Each member that an earlier release has in another form, with all its hunks and the tests that run it."""
        workbench = self.checkout.workbench
        files = random.Random(SEED).sample(self.files, len(self.files))
        later_members = {file: workbench.members(self.checkout.source(file)) for file in files}
        tried = set()
        for version in self.checkout.release.earlier:
            for file in files:
                source = self.checkout.earlier_sources(version) / file
                if not source.exists():
                    continue
                later, earlier = code_lines(self.checkout.source(file).read_text()), code_lines(source.read_text())
                earlier_members = {member.name: member for member in workbench.members(source)}
                for member in later_members[file]:
                    covering = self.suites.covering[file]
                    tests = {test for line in range(member.first, member.last + 1) for test in covering.get(line, ())}
                    if not tests or member.name not in earlier_members:
                        continue
                    found = hunks(later, member, earlier, earlier_members[member.name])
                    removed = [line for hunk in found for line in later[hunk[0] : hunk[1]] if line]
                    restored = [line for hunk in found for line in earlier[hunk[2] : hunk[3]] if line]
                    identity = file, member.name, "".join("".join(removed + restored).replace("final ", "").split())
                    if found and max(len(removed), len(restored)) <= CHANGED_LINES and identity not in tried:
                        tried.add(identity)
                        yield member.name, Entry("real", file, [], version, found), tests

    def _edit(self, entry: Entry) -> str:
        """A real bug's code in both releases, without its spaces and literal texts."""
        assert entry.earlier and entry.hunks
        later = code_lines(self.checkout.source(entry.file).read_text())
        earlier = code_lines((self.checkout.earlier_sources(entry.earlier) / entry.file).read_text())
        lines = [line for hunk in entry.hunks for line in later[hunk[0] : hunk[1]] + earlier[hunk[2] : hunk[3]]]
        return "".join(COMMENT_OR_LITERAL.sub("", "\n".join(lines)).split())

    def _smallest(self, entry: Entry, tests: set[str], failing: set[str]) -> tuple[Entry, set[str]]:
        """
        Narrows a member's change to one hunk, if that alone fails some of the same tests and no others. A hunk that
        fails others is half of a refactoring, and was never a bug.
        """
        assert entry.hunks
        for hunk in entry.hunks if len(entry.hunks) > 1 else []:
            narrow = replace(entry, hunks=[hunk])
            if (own := self._failing(narrow, tests)) and own <= failing:
                return narrow, own
        return entry, failing

    def _holds_in(self, entry: Entry, suite: list[str]) -> bool:
        methods = set(self.suites.methods(suite))
        return self.suites.passes_unchanged(suite) and set() < self._failing(entry, methods) < methods

    def _failing(self, entry: Entry, tests: set[str]) -> set[str]:
        """Those of the tests that the change fails. None do if it does not compile or is no usable fault."""
        if not tests:
            return set()
        self.trials += 1
        faulty = entry.apply(self.checkout)
        classes = self.checkout.compile_changed(entry.file, faulty.text)
        if classes is None:
            return set()
        folders = [classes, self.checkout.root / TEST_CLASSES, self.checkout.root / CLASSES]
        try:
            outcomes = self.checkout.workbench.test(folders, sorted(set(map(class_of, tests))), tests, STEP_LIMIT)
        except Stopped:
            return set()
        failed = [own for own in outcomes if own.status == "FAILED"]
        unusable = any(NOT_A_FAULT.search(own.thrown) for own in failed)
        if not failed or unusable or any(own.steps > STEP_LIMIT or own.name not in tests for own in outcomes):
            return set()
        return {own.name for own in failed} if truth_of(self.checkout, entry.file, faulty, classes) else set()


def search(release: Release, folder: Path) -> None:
    checkout = Checkout(release, folder)
    try:
        own = Search(checkout)
        print(f"{release.name}: {len(own.suites.tests)} usable test classes, run {len(own.files)} files", flush=True)
        real = own.real_bugs()
        print(f"{release.name}: {len(real)} real bugs in {own.trials} trials", flush=True)
        mutants = own.mutants()
        entries = real + mutants
        catalogue.assign_halves(release, entries)
        if release.library == LIBRARY_OF_THE_LARGE_SUITE:
            entries.append(own.with_large_suite(mutants))
        print(f"{release.name}: {len(entries)} faults in {own.trials} trials", flush=True)
    finally:
        checkout.workbench.close()
    used = {name for entry in entries for name in entry.suite}
    left_out = sorted(test.removeprefix(release.package) for test in own.suites.left_out if class_of(test) in used)
    for entry in entries:
        entry.suite = [name.removeprefix(release.package) for name in entry.suite]
    catalogue.save(release, Catalogue(left_out, entries))
