"""The two ways to put a fault into a source file, and the lines that then count as the truth."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass

from workbench import Member

COMMENT_OR_LITERAL = re.compile(r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.DOTALL)
IMPORT = re.compile(r"^import [\w. ]+\.(\w+);", re.MULTILINE)

# Lines of the later release, and the lines of the earlier one that replace them. Each range is its first line and the
# line after its last, so either can be empty.
Hunk = tuple[int, int, int, int]


@dataclass(frozen=True)
class Faulty:
    text: str
    # For each place that was changed, the lines that now stand there. They are none where code was only removed.
    places: list[range]


def code_lines(text: str) -> list[str]:
    """The lines without their comments. An empty one comes first, so that an index is a line number."""

    def blank(found: re.Match[str]) -> str:
        return "\n" * found[0].count("\n") if found[0].startswith("/") else found[0]

    return ["", *(line.rstrip() for line in COMMENT_OR_LITERAL.sub(blank, text).split("\n"))]


def hunks(later: list[str], later_member: Member, earlier: list[str], earlier_member: Member) -> list[Hunk]:
    """How a member differs between two releases' `code_lines`, apart from indentation and `final`."""

    def significant(lines: list[str], member: Member) -> tuple[list[int], list[str]]:
        numbers = [number for number in range(member.first, member.last + 1) if lines[number]]
        return numbers, [re.sub(r"\bfinal ", "", " ".join(lines[number].split())) for number in numbers]

    def span(numbers: list[int], member: Member, start: int, end: int) -> tuple[int, int]:
        first = numbers[start] if start < len(numbers) else member.last + 1
        return first, (numbers[end - 1] + 1 if end > start else first)

    new_numbers, new = significant(later, later_member)
    old_numbers, old = significant(earlier, earlier_member)
    return [
        (*span(new_numbers, later_member, new_start, new_end), *span(old_numbers, earlier_member, old_start, old_end))
        for _, new_start, new_end, old_start, old_end in difflib.SequenceMatcher(None, new, old, False).get_opcodes()
        if "".join(new[new_start:new_end]).replace(" ", "") != "".join(old[old_start:old_end]).replace(" ", "")
    ]


def undo(later: str, earlier: str, undone: list[Hunk]) -> Faulty:
    """Puts the earlier release's lines back, with the imports that they need. All comments are removed."""
    new, old = code_lines(later), code_lines(earlier)
    lines: list[str] = []
    places = []
    copied = 0
    for new_first, new_end, old_first, old_end in undone:
        lines += new[copied:new_first]
        places.append(range(len(lines), len(lines) + old_end - old_first))
        lines += old[old_first:old_end]
        copied = new_end
    lines += new[copied:]
    words = {word for place in places for number in place for word in re.findall(r"\w+", lines[number])}
    imports = "".join(f" {own[0]}" for own in IMPORT.finditer(earlier) if own[1] in words and own[0] not in later)
    # They share the package's line, so that no line moves.
    package = next(number for number, line in enumerate(lines) if line.startswith("package "))
    lines[package] += imports
    return Faulty("\n".join(lines[1:]), places)


def mutate(text: str, start: int, end: int, replacement: str) -> Faulty:
    """See Mutations.java for the replacement. A lone semicolon deletes a statement. No line moves."""
    line = text.count("\n", 0, start) + 1
    new = re.sub(r"\{(\d+):(\d+)\}", lambda found: text[int(found[1]) : int(found[2])], replacement)
    new += "\n" * text.count("\n", start, end)
    return Faulty(text[:start] + new + text[end:], [range(line, line if replacement == ";" else line + 1)])


def truth(faulty: Faulty, members: list[Member], executable: Collection[int]) -> dict[int, str]:
    """The role of each line that counts as the fault: `changed`, or `before` or `after` code that is missing."""
    lines = code_lines(faulty.text)
    roles: dict[int, str] = {}
    for place in faulty.places:
        member = next((own for own in members if own.first <= place.start <= own.last), None)
        if member is None:
            continue
        before = [number for number in range(member.first, place.start) if number in executable]
        after = [number for number in range(place.stop, member.last + 1) if number in executable]
        changed = [number for number in place if number in executable and lines[number].strip() != "}"]
        if not changed and place and _continues_a_statement(lines, place.start):
            # The compiler gave this code the number of one of the statement's earlier lines.
            changed = before[-1:]
        if changed:
            roles |= dict.fromkeys(changed, "changed")
        else:
            roles = dict.fromkeys(before[-1:], "before") | dict.fromkeys(after[:1], "after") | roles
    return dict(sorted(roles.items()))


def _continues_a_statement(lines: list[str], number: int) -> bool:
    previous = next(line for line in reversed(lines[:number]) if line)
    return not previous.endswith((";", "{", "}", ":"))
