"""Which declarations are public, and which comment documents each.

A comment stands above its declaration or after it on the same line. One that stands above also
covers the declarations that follow with no blank line between, if they are overloads, operators
after an operator, or named in it between backticks. A comment that starts with "Internal" keeps
what it covers out of the reference. The comment above a macro's use names what that declares.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from reference.declarations import Declaration


@dataclass
class Entry:
    declarations: list[Declaration]  # that share the comment of the first
    members: list["Entry"] = field(default_factory=list)

    @property
    def first(self) -> Declaration:
        return self.declarations[0]


def is_hidden(declaration: Declaration) -> bool:
    if declaration.access == "private":
        return True
    if declaration.kind == "namespace":
        return bool({"detail", "host"} & set(declaration.name.split("::")))
    if declaration.kind == "type":
        return False
    signature = declaration.signature.partition(" requires")[0]
    return "detail::" in signature or "= delete" in signature or declaration.name.startswith("~")


def covers(entry: Entry, follower: Declaration) -> bool:
    last = entry.declarations[-1]
    if follower.comment or follower.members or follower.line != last.last_line + 1:
        return False
    return entry.first.comment_is_above and (
        follower.name == last.name
        or follower.kind == last.kind == "expansion"
        or (follower.name.startswith("operator") and last.name.startswith("operator"))
        or f"`{follower.name}`" in entry.first.comment
    )


def public_entries(declarations: list[Declaration]) -> list[Entry]:
    """What the namespace `placer` holds comes out at the top level."""
    entries: list[Entry] = []
    for declaration in declarations:
        if is_hidden(declaration):
            continue
        members = public_entries(declaration.members)
        if declaration.kind == "namespace" and declaration.name == "placer":
            entries += members
        elif entries and covers(entries[-1], declaration):
            entries[-1].declarations.append(declaration)
        else:
            entries.append(Entry([declaration], members))
    return [entry for entry in entries if not re.match(r"Internal\b", entry.first.comment)]


def undocumented(entries: list[Entry]) -> Iterator[Declaration]:
    for entry in entries:
        if not entry.first.comment and entry.first.kind != "namespace":
            yield entry.first
        yield from undocumented(entry.members)
