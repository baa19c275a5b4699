"""How well ddst finds the faulty line, on real bugs and seeded faults. docs/fault-benchmark.md has the method."""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import report
from catalogue import HALVES, TIMING
from fault import DESCRIPTION, Fault
from libraries import RELEASES
from measure import NoAnswer, measure, time_large_suite
from prepare import jobs_of, prepare
from search import search

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("DDST_BUILD", "target/release")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench faults", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    searching = commands.add_parser("search", help="find faults anew, and rewrite the committed catalogue")
    preparing = commands.add_parser("prepare", help="build and record the catalogue's faults")
    measuring = commands.add_parser("measure", help="slice and rank the prepared faults")
    fitting = commands.add_parser("fit", help="print the weights that rank the tuning half best; needs SciPy")
    for command in (searching, preparing, measuring, fitting):
        command.add_argument("--folder", type=Path, default=ROOT / "target/faults", help="where all files are kept")
        what = "libraries whose name" if command is searching else "faults whose id"
        command.add_argument("--only", type=re.compile, default="", metavar="REGEX", help=f"the {what} has a match")
    measuring.add_argument("--half", choices=[*HALVES, "all"], default="all")
    measuring.add_argument("--jobs", type=positive, default=1, help="how many faults to measure at a time")
    measuring.add_argument("--ranks-only", action="store_true", help="leave out the slices and the timing")
    measuring.add_argument("--runs", type=positive, default=3, help="how often to time the large suite")
    measuring.add_argument("--results", type=Path, help="a line of JSON for each fault (FOLDER/results.jsonl)")
    arguments = parser.parse_args()
    arguments.folder = arguments.folder.resolve()
    return arguments


def measure_all(arguments: argparse.Namespace) -> bool:
    """Returns whether ddst-slice answered every question."""
    jobs = [job for job in jobs_of(arguments.folder, BUILD / "libddst.so", {}) if arguments.only.search(job.id)]
    folders = sorted(job.target(arguments.folder) for job in jobs if job.is_done(arguments.folder))
    if len(folders) < len(jobs):
        print(f"warning: {len(jobs) - len(folders)} of {len(jobs)} faults are not prepared", file=sys.stderr)
    halves = {folder: Fault.load(folder).half for folder in folders}
    ranked = [folder for folder, half in halves.items() if half != TIMING and arguments.half in (half, "all")]
    timed = [folder for folder, half in halves.items() if half == TIMING and not arguments.ranks_only]
    if not ranked and not timed:
        sys.exit("error: there is no fault to measure; `scripts/bench faults prepare` makes them")

    slicer, with_slices = BUILD / "ddst-slice", not arguments.ranks_only
    results = []
    path = arguments.results or arguments.folder / "results.jsonl"
    with path.open("w") as file, ThreadPoolExecutor(arguments.jobs) as pool:
        for result in pool.map(lambda folder: measure(slicer, folder, with_slices), ranked):
            results.append(result)
            print(json.dumps(asdict(result)), file=file, flush=True)
            for level, messages in (("error", result.errors), ("warning", result.warnings)):
                for message in messages:
                    print(f"{level}: {result.id}: {message}", file=sys.stderr)
    if results:
        print(*report.tables(results, with_slices), sep="\n", flush=True)
    for folder in timed:
        try:
            print("\n" + report.timing_line(time_large_suite(slicer, folder, arguments.runs)))
        except NoAnswer as error:
            sys.exit(f"error: {folder.name}: {error}")
    return not any(result.errors for result in results)


def fit_weights(arguments: argparse.Namespace) -> bool:
    try:
        import fit
    except ImportError as error:
        sys.exit(f"error: {error}; install SciPy, as with `pip install scipy`")
    folders = sorted(path.parent for path in arguments.folder.glob(f"faults/*/{DESCRIPTION}"))
    tuning = [own for own in folders if arguments.only.search(own.name) and Fault.load(own).half == "tune"]
    if not tuning:
        sys.exit("error: there is no fault to fit to; `scripts/bench faults prepare` makes them")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        samples = list(pool.map(lambda folder: fit.sample(BUILD / "ddst-slice", folder), tuning))
    print(*fit.fit(samples), sep="\n")
    return True


def main() -> bool:
    arguments = parse_arguments()
    if arguments.command == "measure":
        return measure_all(arguments)
    if arguments.command == "fit":
        return fit_weights(arguments)
    if arguments.command == "prepare":
        return prepare(arguments.folder, BUILD / "libddst.so", arguments.only)
    releases = [release for release in RELEASES if arguments.only.search(release.library)]
    if not releases:
        sys.exit(f"error: the libraries are {', '.join(release.library for release in RELEASES)}")
    for release in releases:
        search(release, arguments.folder)
    return True


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
