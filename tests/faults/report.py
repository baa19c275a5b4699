"""The benchmark's tables, in Markdown."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterator, Sequence

from measure import Result, Timing

FIRST_FEW = 5


def within(rank: float | None, places: int) -> bool:
    return rank is not None and rank <= places


def share(results: Sequence[Result], holds: Callable[[Result], bool]) -> str:
    count = sum(map(holds, results))
    return f"{count} of {len(results)} ({count / len(results):.0%})" if results else "-"


def growth(results: Sequence[Result]) -> str:
    """The median ratio of the two slices. A slice that grows from no lines, or that failed, counts as the largest."""

    def ratio(plain: int | None, potential: int | None) -> float:
        if plain is None or potential is None or plain == 0 < potential:
            return math.inf
        return potential / plain if plain else 1

    ratios = [ratio(own.plain_lines, own.potential_lines) for own in results]
    return f"{statistics.median(ratios):.2f}×" if ratios else "-"


def misses(results: Sequence[Result]) -> str:
    ours = sum(not within(own.rank, FIRST_FEW) for own in results)
    theirs = sum(not within(own.ochiai_rank, FIRST_FEW) for own in results)
    return f"{ours} against {theirs}" + (f" ({ours / theirs - 1:+.0%})" if theirs else "")


def changed_in_slice(results: Sequence[Result]) -> str:
    return share([own for own in results if own.changed_line_ran], lambda own: own.changed_in_slice)


def truth_in_slice(results: Sequence[Result]) -> str:
    return share([own for own in results if not own.changed_line_ran], lambda own: own.truth_in_slice)


def among_first(places: int) -> Callable[[Sequence[Result]], str]:
    return lambda results: share(results, lambda own: within(own.rank, places))


def among_ochiais_first(places: int) -> Callable[[Sequence[Result]], str]:
    return lambda results: share(results, lambda own: within(own.ochiai_rank, places))


# A measure's name, its target, and what computes it.
Measure = tuple[str, str, Callable[[Sequence[Result]], str]]
OF_SLICES: list[Measure] = [
    ("A changed line that ran is in the slice with `--deps potential`", "100%; 95%", changed_in_slice),
    ("Where none ran, a line of the truth is in that slice", "", truth_in_slice),
    ("That slice's own lines against the plain slice's, in the median", "at most 2×", growth),
]
OF_RANKS: list[Measure] = [
    (f"Among the first {FIRST_FEW} suspects", "75%; 50%", among_first(FIRST_FEW)),
    (f"Among Ochiai's first {FIRST_FEW}", "", among_ochiais_first(FIRST_FEW)),
    ("Misses against Ochiai's", "a third fewer", misses),
    ("The first suspect", "40% of the seeded faults", among_first(1)),
    ("Ochiai's first", "", among_ochiais_first(1)),
]


def row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


def tables(results: Sequence[Result], with_slices: bool) -> Iterator[str]:
    seeded, real = ([own for own in results if (own.kind == "real") == is_real] for is_real in (False, True))
    yield row("Measure", "Seeded faults", "Real bugs", "Target")
    yield "|---|--:|--:|---|"
    for name, target, compute in OF_SLICES + OF_RANKS if with_slices else OF_RANKS:
        yield row(name, compute(seeded), compute(real), target)

    columns = {"In the slice": changed_in_slice} if with_slices else {}
    by_rank = {
        f"First {FIRST_FEW}": among_first(FIRST_FEW),
        f"Ochiai's first {FIRST_FEW}": among_ochiais_first(FIRST_FEW),
        "First": among_first(1),
    }
    for heading in ("kind", "library"):
        yield ""
        yield row(heading.capitalize(), *columns, *by_rank)
        yield "|---|" + "--:|" * (len(columns) + len(by_rank))
        for name in sorted({getattr(own, heading) for own in results}):
            group = [own for own in results if getattr(own, heading) == name]
            yield row(name, *(compute(group) for compute in (*columns.values(), *by_rank.values())))


def timing_line(timing: Timing) -> str:
    return (
        f"On a suite of {timing.tests:,} tests, `suspects` took {timing.suspects_seconds:.2f} s and a first slice "
        f"{timing.slice_seconds:.2f} s: {timing.suspects_seconds / timing.slice_seconds:.2f}× (target: at most 3×)."
    )
