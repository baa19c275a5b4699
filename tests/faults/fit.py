"""Fits the weights of the ranking to the tuning half. It needs SciPy."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy  # type: ignore[import-not-found]
from scipy.optimize import minimize  # type: ignore[import-untyped]
from scipy.special import logsumexp, softmax  # type: ignore[import-untyped]

from checkout import SOURCES
from fault import TRACE, Fault
from ranking import Line, rank
from report import FIRST_FEW, within

# Pulls each weight towards 0, so that no feature is trusted on a few faults.
PENALTY = 0.4
# Real bugs are what the ranking is for, and there are fewer of them.
WEIGHT_OF_REAL = 1.5
# Evidence may not count the wrong way round. The benchmark has one fault at a time and always has passing tests, so it
# undervalues the two features that must decide where there are several faults, or no tests.
AT_LEAST = {"relevant_share": 0.5} | dict.fromkeys(["ran_share", "data_share", "ochiai", "unvouched", "threw"], 0.0)
AT_MOST = {"distance": -0.1} | dict.fromkeys(["outcome_passed", "relevant_passed", "sliced_passed", "held"], 0.0)


@dataclass(frozen=True)
class Sample:
    """One fault's candidate lines, with a row of features for each."""

    fault: Fault
    names: list[str]
    lines: list[Line]
    features: Any
    is_true: Any


def sample(binary: Path, folder: Path) -> Sample:
    command = [str(binary), "suspects", TRACE, "--source-path", SOURCES]
    settings = os.environ | {"DDST_LOG": "ddst_suspects=debug"}
    log = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True, check=True).stderr
    rows = {
        (file, int(line)): {name: float(value) for name, value in re.findall(r"(\w+)=(\S+)", features)}
        for file, line, features in re.findall(r"features of (\S+):(\d+): (.*)", log)
    }
    fault = Fault.load(folder)
    truth = {(line["file"], line["line"]) for line in fault.truth}
    features = numpy.array([list(row.values()) for row in rows.values()])
    return Sample(
        fault, list(next(iter(rows.values()))), list(rows), features, numpy.array([it in truth for it in rows])
    )


def weights_for(samples: Sequence[Sample]) -> Any:
    """The weights that give the lines of the truth the greatest shares of the suspicion."""
    usable = [own for own in samples if own.is_true.any()]

    def loss_and_gradient(weights: Any) -> tuple[float, Any]:
        loss, gradient = PENALTY * weights @ weights, 2 * PENALTY * weights
        for own in usable:
            counts, scores = WEIGHT_OF_REAL if own.fault.kind == "real" else 1, own.features @ weights
            true_scores, true_features = scores[own.is_true], own.features[own.is_true]
            loss += counts * (logsumexp(scores) - logsumexp(true_scores))
            gradient += counts * (softmax(scores) @ own.features - softmax(true_scores) @ true_features)
        return loss, gradient

    bounds = [(AT_LEAST.get(name), AT_MOST.get(name)) for name in samples[0].names]
    return minimize(loss_and_gradient, numpy.zeros(len(bounds)), jac=True, bounds=bounds, method="L-BFGS-B").x


def fit(samples: Sequence[Sample]) -> Iterator[str]:
    """The weights, and then how each library's faults are ranked by weights that were fitted without that library."""
    for name, weight in zip(samples[0].names, weights_for(samples), strict=True):
        yield f"{name} {weight:.2f}"
    ranks: dict[bool, list[float | None]] = {False: [], True: []}
    # No other library has aspects, so nothing could be learnt of them without that one.
    for library in sorted({own.fault.library for own in samples} - {"hotel"}):
        weights = weights_for([own for own in samples if own.fault.library != library])
        for own in (own for own in samples if own.fault.library == library):
            truth = [line for line, is_true in zip(own.lines, own.is_true, strict=True) if is_true]
            scores = dict(zip(own.lines, own.features @ weights, strict=True))
            ranks[own.fault.kind == "real"].append(rank(scores, truth))
    for is_real, found in ranks.items():
        few, first = (sum(within(place, places) for place in found) for places in (FIRST_FEW, 1))
        kind = "real bugs" if is_real else "seeded faults"
        yield f"With its own library left out, of {len(found)} {kind}: {few} among the first {FIRST_FEW}, {first} first"
