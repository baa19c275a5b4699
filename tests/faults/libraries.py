"""The releases that faults are put into, and the jars that their tests need."""

from __future__ import annotations

from dataclasses import dataclass

from maven import Jar

APACHE = "org.apache.commons"
JUNIT = (
    *(Jar("org.junit.platform", f"junit-platform-{part}", "1.10.5") for part in ("commons", "engine", "launcher")),
    Jar("org.opentest4j", "opentest4j", "1.3.0"),
    Jar("org.apiguardian", "apiguardian-api", "1.1.2"),
)
JUNIT_4 = (
    Jar("org.junit.vintage", "junit-vintage-engine", "5.10.5"),
    Jar("junit", "junit", "4.13.2"),
    Jar("org.hamcrest", "hamcrest", "2.2"),
)
JUNIT_5 = (
    *(Jar("org.junit.jupiter", f"junit-jupiter-{part}", "5.10.5") for part in ("api", "engine", "params")),
    Jar("org.hamcrest", "hamcrest", "2.2"),
)
ASM = (Jar("org.ow2.asm", "asm", "9.7.1"), Jar("org.ow2.asm", "asm-tree", "9.7.1"))
ASPECTJ_TOOLS = Jar("org.aspectj", "aspectjtools", "1.9.27")
ASPECTJ_RUNTIME = Jar("org.aspectj", "aspectjrt", "1.9.27")
# Tests compile against these but run without them. A test that uses one then fails and is left out, which is meant:
# its trace would be mostly of the mocking library or the database.
COMPILE_ONLY = (
    Jar("org.mockito", "mockito-core", "5.11.0"),
    Jar("org.easymock", "easymock", "4.3"),
    Jar("com.h2database", "h2", "2.3.232"),
)
LANG = Jar("org.apache.commons", "commons-lang3", "3.12.0")
IO = Jar("commons-io", "commons-io", "2.11.0")


@dataclass(frozen=True)
class Release:
    library: str
    group: str
    artifact: str
    version: str
    # The releases whose code is put back to make real bugs, the nearest first.
    earlier: tuple[str, ...]
    jars: tuple[Jar, ...]
    # A pattern for the paths of the test classes to use, from the library's top package on.
    tests: str
    # How many seeded faults to make.
    mutants: int

    @property
    def name(self) -> str:
        return f"{self.library}-{self.version}"

    @property
    def package(self) -> str:
        """With its last dot."""
        return f"{APACHE}.{self.library}."

    def sources(self, version: str) -> Jar:
        return Jar(self.group, self.artifact, version, "sources")

    @property
    def test_sources(self) -> Jar:
        return Jar(self.group, self.artifact, self.version, "test-sources")


RELEASES = (
    Release("cli", "commons-cli", "commons-cli", "1.5.0", ("1.4", "1.3", "1.2"), JUNIT_4, r"cli/.*", 36),
    Release(
        "codec", "commons-codec", "commons-codec", "1.15", ("1.13", "1.11", "1.10", "1.8"),
        (*JUNIT_4, LANG), r"codec/(binary|language|net)/\w+", 36,
    ),
    Release(
        "csv", APACHE, "commons-csv", "1.10.0", ("1.9.0", "1.8", "1.6", "1.4", "1.1"),
        (*JUNIT_5, LANG, IO), r"csv/(issues/)?\w+", 30,
    ),
    Release(
        "validator", "commons-validator", "commons-validator", "1.7", ("1.6", "1.5.0", "1.4.0"),
        (
            *JUNIT_4,
            Jar("commons-beanutils", "commons-beanutils", "1.9.4"),
            Jar("commons-collections", "commons-collections", "3.2.2"),
            Jar("commons-digester", "commons-digester", "2.1"),
            Jar("commons-logging", "commons-logging", "1.2"),
        ),
        r"validator/routines/.*", 30,
    ),
    Release(
        "lang3", APACHE, "commons-lang3", "3.8.1", ("3.7", "3.5", "3.4", "3.2"),
        (*JUNIT_4, IO), r"lang3/((math|mutable|text|time|tuple|builder)/)?\w+", 36,
    ),
    Release(
        "text", APACHE, "commons-text", "1.10.0", ("1.9", "1.6", "1.3", "1.1"),
        (*JUNIT_5, LANG, IO, Jar("org.assertj", "assertj-core", "3.23.1")),
        r"text/((diff|matcher|similarity|translate)/)?\w+", 24,
    ),
    Release(
        "collections4", APACHE, "commons-collections4", "4.4", ("4.2", "4.1", "4.0"),
        (*JUNIT_4, LANG), r"collections4/((iterators|list|queue|comparators|sequence)/)?\w+", 24,
    ),
)  # fmt: skip
