"""A release's sources and tests, unpacked and compiled in Maven's layout."""

from __future__ import annotations

import re
import shutil
import zipfile
from functools import cached_property
from pathlib import Path

from libraries import COMPILE_ONLY, JUNIT, Release
from maven import fetch
from workbench import Workbench

SOURCES, TEST_SOURCES, TEST_RESOURCES = "src/main/java", "src/test/java", "src/test/resources"
CLASSES, TEST_CLASSES = "target/classes", "target/test-classes"


def as_ascii(source: bytes) -> str:
    """Escapes all other letters, so that javac and Python agree on every offset, whatever the file's encoding was."""
    try:
        text = source.decode()
    except UnicodeDecodeError:
        text = source.decode("latin-1")

    def escape(letter: re.Match[str]) -> str:
        return "".join("\\u" + unit for unit in letter[0].encode("utf-16-be").hex(" ", 2).split())

    return re.sub(r"[^\x00-\x7f]", escape, re.sub(r"\r\n?", "\n", text))


def unpack(jar: Path, sources: Path, *resources: Path) -> None:
    """Puts the Java files into `sources`, and the other files into each of `resources`."""
    with zipfile.ZipFile(jar) as archive:
        for name in archive.namelist():
            if name.endswith(".java"):
                (sources / name).parent.mkdir(parents=True, exist_ok=True)
                (sources / name).write_text(as_ascii(archive.read(name)))
            elif not name.startswith("META-INF/"):
                for folder in resources:
                    archive.extract(name, folder)


class Checkout:
    def __init__(self, release: Release, folder: Path) -> None:
        self.release = release
        self.root = folder / "releases" / release.name
        self.root.mkdir(parents=True, exist_ok=True)
        self._jar_folder = folder / "jars"
        sources = map(release.sources, (release.version, *release.earlier))
        fetch([*JUNIT, *release.jars, *COMPILE_ONLY, *sources, release.test_sources], self._jar_folder)
        self.jars = fetch([*JUNIT, *release.jars], self._jar_folder)
        self.workbench = Workbench(folder, self.jars, self.root)
        if not (self.root / "built").exists():
            self._build()
            (self.root / "built").touch()

    def source(self, file: str) -> Path:
        return self.root / SOURCES / file

    def earlier_sources(self, version: str) -> Path:
        folder = self.root / "earlier" / version
        if not folder.exists():
            unpack(self._jar_folder / self.release.sources(version).file_name, folder.with_name("partial"))
            folder.with_name("partial").rename(folder)
        return folder

    @cached_property
    def test_classes(self) -> list[str]:
        pattern = re.compile(rf"org/apache/commons/{self.release.tests}Test(Case)?\.java")
        files = (file.relative_to(self.root / TEST_SOURCES) for file in (self.root / TEST_SOURCES).rglob("*.java"))
        return sorted(".".join(file.with_suffix("").parts) for file in files if pattern.fullmatch(file.as_posix()))

    def compile_changed(self, file: str, text: str) -> Path | None:
        """Compiles another text of one of the product's files. Returns the folder of its classes, or None on errors."""
        trial = self.root / "trial"
        shutil.rmtree(trial, ignore_errors=True)
        source = trial / "src" / file
        source.parent.mkdir(parents=True)
        source.write_text(text)
        errors = self.workbench.compile([source], trial / "classes", [self.root / CLASSES, *self.jars], None)
        return None if errors else trial / "classes"

    def _build(self) -> None:
        root, release = self.root, self.release
        unpack(self._jar_folder / release.sources(release.version).file_name, root / SOURCES, root / CLASSES)
        resources = root / TEST_CLASSES, root / TEST_RESOURCES
        unpack(self._jar_folder / release.test_sources.file_name, root / TEST_SOURCES, *resources)
        if errors := self.workbench.compile(sorted((root / SOURCES).rglob("*.java")), root / CLASSES, self.jars, None):
            raise RuntimeError(f"{release.name} does not compile: {sorted(errors)}")

        # A test that needs a jar which we do not fetch is removed, and in the next round those that needed that test.
        against = [root / CLASSES, *self.jars, *fetch(COMPILE_ONLY, self._jar_folder)]
        files = [root / TEST_SOURCES / (name.replace(".", "/") + ".java") for name in self.test_classes]
        while errors := self.workbench.compile(files, root / TEST_CLASSES, against, root / TEST_SOURCES):
            for file in errors:
                file.unlink()
            files = [file for file in files if file not in errors]
        del self.test_classes
