"""Fetches jars with Maven, so that the user's own mirrors and settings apply."""

from __future__ import annotations

import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>ddst</groupId><artifactId>fetch</artifactId><version>1</version><packaging>pom</packaging>
  <build><plugins><plugin>
    <artifactId>maven-dependency-plugin</artifactId><version>3.8.1</version>
    <configuration><outputDirectory>.</outputDirectory><artifactItems>{}</artifactItems></configuration>
  </plugin></plugins></build>
</project>
"""


@dataclass(frozen=True)
class Jar:
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def file_name(self) -> str:
        return "-".join(filter(None, [self.artifact, self.version, self.classifier])) + ".jar"

    def as_xml(self) -> str:
        return (
            f"<artifactItem><groupId>{self.group}</groupId><artifactId>{self.artifact}</artifactId>"
            f"<version>{self.version}</version><classifier>{self.classifier}</classifier></artifactItem>"
        )


def fetch(jars: Iterable[Jar], folder: Path) -> list[Path]:
    """Returns the jars' paths in the folder. One run of Maven fetches all that are not there yet."""
    wanted = list(jars)
    missing = [jar for jar in wanted if not (folder / jar.file_name).exists()]
    if missing:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "pom.xml").write_text(POM.format("".join(jar.as_xml() for jar in missing)))
        subprocess.run(["mvn", "-q", "-B", "dependency:copy"], cwd=folder, check=True)
    return [folder / jar.file_name for jar in wanted]
