"""Turns the catalogue into folders, each with a faulty library and the trace of its tests."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path

import catalogue
import pointcuts
from catalogue import Entry, truth_of
from checkout import CLASSES, SOURCES, TEST_CLASSES, TEST_RESOURCES, TEST_SOURCES, Checkout
from fault import Fault, Job, TruthLine, digest
from libraries import RELEASES, Release
from recording import NotPrepared, record
from suites import STEP_LIMIT, class_of
from workbench import Stopped, helper_jar


def jobs_of(folder: Path, agent: Path, checkouts: dict[Release, Checkout]) -> list[Job]:
    """
    Every fault of the benchmark. The libraries and the kinds take turns, so that a part of the work is already useful.
    A job adds its release to `checkouts` when it needs it.
    """

    def make(release: Release, entry: Entry, left_out: list[str], target: Path, recipe: str) -> Fault:
        if release not in checkouts:
            checkouts[release] = Checkout(release, folder)
        return _prepare_entry(checkouts[release], entry, left_out, target, recipe, agent, helper_jar(folder))

    def of_release(release: Release) -> Iterator[Job]:
        listed = catalogue.load(release)
        for entry in sorted(listed.entries, key=lambda entry: int(entry.id.rpartition("-")[2])):
            left_out = [release.package + test for test in listed.left_out if class_of(test) in entry.suite]
            yield Job(entry.id, digest(release.name, entry, left_out), partial(make, release, entry, left_out))

    turns = zip_longest(*map(of_release, RELEASES), pointcuts.jobs(folder, agent))
    return [job for turn in turns for job in turn if job]


def prepare(folder: Path, agent: Path, only: re.Pattern[str]) -> bool:
    """Returns whether every fault could be prepared."""
    checkouts: dict[Release, Checkout] = {}
    jobs = [job for job in jobs_of(folder, agent, checkouts) if only.search(job.id)]
    if not jobs:
        sys.exit(f"error: no fault's id matches {only.pattern}")
    try:
        return all([job.is_done(folder) or _run(job, job.target(folder)) for job in jobs])
    finally:
        for checkout in checkouts.values():
            checkout.workbench.close()


def _run(job: Job, target: Path) -> bool:
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    try:
        fault = job.make(target, job.recipe)
    except (NotPrepared, Stopped) as error:
        print(f"error: {job.id}: {error}", file=sys.stderr, flush=True)
        return False
    fault.save(target)
    print(f"{job.id}: {fault.tests['failed']} failed, {fault.tests['passed']} passed", flush=True)
    return True


def _prepare_entry(
    checkout: Checkout, entry: Entry, left_out: list[str], target: Path, recipe: str, agent: Path, runner: Path
) -> Fault:
    faulty = entry.apply(checkout)
    classes = checkout.compile_changed(entry.file, faulty.text)
    if classes is None:
        raise NotPrepared("it does not compile")
    roles = truth_of(checkout, entry.file, faulty, classes)
    _lay_out(checkout, target, [(classes, CLASSES), (classes.with_name("src"), SOURCES)])
    suite = [checkout.release.package + name for name in entry.suite]
    recorded = record(target, agent, [*checkout.jars, runner], suite, left_out)

    # A second run, without the agent, says which lines ran. The measures thus do not take ddst's word for that.
    methods = {row.partition("\t")[0] for row in (target / "outcomes.tsv").read_text().splitlines()}
    outcomes = checkout.workbench.test([target / TEST_CLASSES, target / CLASSES], suite, methods, STEP_LIMIT)
    failing = sorted({own.name for own in outcomes if own.status == "FAILED"})
    if not failing or failing != recorded.failing:
        raise NotPrepared(f"the tests that fail are {recorded.failing} with the agent, and {failing} without it")
    changed = {f"{entry.file}:{line}" for line, role in roles.items() if role == "changed"}
    wanted = changed or {f"{entry.file}:{line}" for line in roles}
    reaching = {own.name for own in outcomes if own.covered & wanted}
    return Fault(
        id=entry.id,
        library=checkout.release.library,
        kind=entry.kind,
        half=entry.half,
        truth=[TruthLine(file=entry.file, line=line, role=role) for line, role in roles.items()],
        omission=not changed,
        changed_line_ran=bool(changed and reaching),
        failing=sorted(failing, key=lambda name: name not in reaching),
        tests=recorded.tests,
        recipe=recipe,
    )


def _lay_out(checkout: Checkout, target: Path, changes: list[tuple[Path, str]]) -> None:
    """Links the release's files into the fault's folder, and then replaces some by those in the changes' folders."""
    for part in (SOURCES, CLASSES, TEST_CLASSES):
        shutil.copytree(checkout.root / part, target / part, copy_function=os.link)
    (target / TEST_SOURCES).parent.mkdir()
    for part in (TEST_SOURCES, TEST_RESOURCES):
        (target / part).symlink_to(os.path.relpath(checkout.root / part, (target / part).parent))
    for changed, part in changes:
        for file in filter(Path.is_file, changed.rglob("*")):
            copy = target / part / file.relative_to(changed)
            # Writing through the link would change the release's own file.
            copy.unlink(missing_ok=True)
            shutil.copy(file, copy)
