"""Tests of the parts that need no JVM: ranks, the tables, the lines that count as the truth, and the catalogue."""

from __future__ import annotations

import unittest
from collections import Counter
from dataclasses import replace

import catalogue
import pointcuts
import report
from changes import code_lines, hunks, mutate, truth, undo
from libraries import RELEASES
from measure import Result
from ranking import ochiai, rank
from workbench import Member

A, B, C, D = (("A.java", line) for line in range(1, 5))


class Ranks(unittest.TestCase):
    def test_tied_lines_share_the_mean_of_their_places(self) -> None:
        self.assertEqual(rank({A: 0.9, B: 0.5, C: 0.5, D: 0.5}, [B]), 3)
        self.assertEqual(rank({A: 0.9, B: 0.9, C: 0.5}, [A]), 1.5)

    def test_the_best_line_of_the_truth_counts(self) -> None:
        self.assertEqual(rank({A: 0.9, B: 0.5, C: 0.1}, [C, B, D]), 2)

    def test_a_line_that_is_not_listed_has_no_rank(self) -> None:
        self.assertIsNone(rank({A: 0.9}, [B]))

    def test_ochiai(self) -> None:
        self.assertEqual(ochiai({A: (4, 0), B: (4, 12), C: (1, 3), D: (0, 5)}, 4), {A: 1, B: 0.5, C: 0.25})

    def test_rounding_breaks_no_tie(self) -> None:
        scores = ochiai({A: (1, 0), B: (3, 6)}, 3)
        self.assertEqual((rank(scores, [A]), rank(scores, [B])), (1.5, 1.5))
        self.assertEqual(rank({A: 0.1 + 0.2, B: 0.3}, [B]), 1.5)


class Tables(unittest.TestCase):
    MISS = Result("id", "library", "negation", "tune", changed_line_ran=True)

    def test_a_tie_that_reaches_past_the_fifth_place_can_miss(self) -> None:
        results = [replace(self.MISS, rank=own) for own in (1, 1.5, 5, 5.5, None)]
        self.assertEqual(report.among_first(5)(results), "3 of 5 (60%)")
        self.assertEqual(report.among_first(1)(results), "1 of 5 (20%)")

    def test_misses(self) -> None:
        results = [self.MISS, replace(self.MISS, rank=2), replace(self.MISS, rank=2, ochiai_rank=1)]
        self.assertEqual(report.misses(results), "1 against 2 (-50%)")

    def test_a_slice_that_grows_from_nothing_counts_as_the_largest(self) -> None:
        sizes = [(10, 10), (10, 15), (0, 1)]
        results = [replace(self.MISS, plain_lines=plain, potential_lines=potential) for plain, potential in sizes]
        self.assertEqual(report.growth(results), "1.50×")

    def test_a_neighbour_does_not_stand_for_a_changed_line_that_ran(self) -> None:
        results = [replace(self.MISS, truth_in_slice=True, changed_line_ran=ran) for ran in (True, False)]
        self.assertEqual(report.changed_in_slice(results), "0 of 1 (0%)")
        self.assertEqual(report.truth_in_slice(results), "1 of 1 (100%)")


LATER = """package p;
class A {
  int f(int x) {
    final int y = x + 1; // One more.
    if (y < 0) {
      return 0;
    }
    return g(y,
      "//");
  }
}
"""
BODY = Member("A.f(int)", 4, 10)


class Truth(unittest.TestCase):
    def undone(self, earlier: str, executable: set[int]) -> tuple[str, dict[int, str]]:
        body = replace(BODY, last=BODY.last + earlier.count("\n") - LATER.count("\n"))
        faulty = undo(LATER, earlier, hunks(code_lines(LATER), BODY, code_lines(earlier), body))
        return faulty.text, truth(faulty, [body], executable)

    def test_comments_spaces_and_final_are_no_change(self) -> None:
        earlier = LATER.replace("final int y = x + 1; // One more.", "int y = x+1;")
        self.assertEqual(hunks(code_lines(LATER), BODY, code_lines(earlier), BODY), [])

    def test_a_restored_line_is_the_truth_and_gets_its_import(self) -> None:
        earlier = LATER.replace("class A", "import q.Limit; class A").replace("y < 0", "y < Limit.LOW")
        text, roles = self.undone(earlier, {4, 5, 6, 8})
        self.assertEqual(text.split("\n")[0], "package p; import q.Limit;")
        self.assertEqual((text.split("\n")[4].strip(), roles), ("if (y < Limit.LOW) {", {5: "changed"}))

    def test_the_lines_on_either_side_stand_for_missing_code(self) -> None:
        earlier = LATER.replace("    if (y < 0) {\n      return 0;\n    }\n", "")
        self.assertEqual(self.undone(earlier, {2, 4, 5})[1], {4: "before", 5: "after"})

    def test_a_line_with_no_code_of_its_own_counts_as_its_statement(self) -> None:
        self.assertEqual(self.undone(LATER.replace('"//"', '"//x"'), {4, 5, 6, 8})[1], {8: "changed"})

    def test_a_deletion_moves_no_line_and_has_no_neighbour_outside_its_method(self) -> None:
        faulty = mutate(LATER, LATER.index("final"), LATER.index(" // One"), ";")
        self.assertEqual(faulty.text.count("\n"), LATER.count("\n"))
        self.assertEqual(truth(faulty, [BODY], {2, 5, 6, 8}), {5: "after"})

    def test_a_mutation_can_copy_the_files_text(self) -> None:
        start = LATER.index("y < 0")
        faulty = mutate(LATER, start, start + 5, f"!({{{start}:{start + 5}}})")
        self.assertIn("if (!(y < 0))", faulty.text)
        self.assertEqual(truth(faulty, [BODY], {4, 5, 6, 8}), {5: "changed"})


class Catalogue(unittest.TestCase):
    def test_it_is_large_enough_and_its_halves_are_alike(self) -> None:
        listed = [(own.library, entry) for own in RELEASES for entry in catalogue.load(own).entries]
        ranked = [(library, entry) for library, entry in listed if entry.half != catalogue.TIMING]
        for is_real, least in ((True, 40), (False, 200)):
            libraries = [library for library, entry in ranked if (entry.kind == "real") == is_real]
            self.assertGreaterEqual(len(libraries), least)
            self.assertGreaterEqual(len(set(libraries)), 5)
        counts = Counter((library, entry.kind, entry.half) for library, entry in ranked)
        for library, kind, _ in counts:
            self.assertLessEqual(abs(counts[library, kind, "tune"] - counts[library, kind, "report"]), 1)
        self.assertEqual(len({entry.id for _, entry in listed}), len(listed))

    def test_each_wrong_pointcut_has_one_place(self) -> None:
        for mistake in (own for mistakes in pointcuts.MISTAKES.values() for own in mistakes):
            text = next(pointcuts.PROGRAM.rglob(mistake.file)).read_text()
            self.assertEqual(text.count(mistake.right), 1, mistake)
