"""Where a ranking puts a fault, and the ranking that ddst's is compared with."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

# A file and a line of it.
Line = tuple[str, int]


def rank(scores: Mapping[Line, float], truth: Iterable[Line]) -> float | None:
    """The place of the best line of the truth, from 1. Lines with equal scores share the mean of their places."""
    best = max((scores[line] for line in truth if line in scores), default=None)
    if best is None:
        return None
    # Ochiai's scores can be equal as fractions and still differ in the last bit.
    tied = [score for score in scores.values() if math.isclose(score, best, rel_tol=1e-12)]
    highest_tied = max(tied)
    return sum(score > highest_tied for score in scores.values()) + (len(tied) + 1) / 2


def ochiai(ran_in: Mapping[Line, tuple[int, int]], failures: int) -> dict[Line, float]:
    """
    Scores each line from the numbers of failing and of passing tests that ran it. A line that ran in no failing test
    gets no score, since it would tie with the whole rest of the program.
    """
    return {
        line: failed / math.sqrt(failures * (failed + passed)) for line, (failed, passed) in ran_in.items() if failed
    }
