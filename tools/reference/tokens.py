"""Cuts C++ source into tokens, with what stands in brackets nested under the opening one."""

import re
from dataclasses import dataclass, field

TOKEN = re.compile(
    r"""(?P<comment>//.*)
      | (?P<ignored>/\*[\s\S]*?\*/)
      | (?P<directive>\#(?:.*\\\n)*.*)
      | (?P<literal>"(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | \d[\w.']*)
      | (?P<word>\w+)
      | (?P<mark>:: | -> | <=> | [=!<]= | \S)""",
    re.VERBOSE,
)
CLOSING = {"(": ")", "[": "]", "{": "}"}


@dataclass
class Token:
    kind: str  # a group of TOKEN
    text: str
    start: int
    end: int  # of the closing bracket, for an opening one
    line: int
    last_line: int
    column: int
    inside: list["Token"] = field(default_factory=list)


def tokenise(source: str) -> list[Token]:
    """A comment of several lines is one token, whose text has lost the slashes."""
    top: list[Token] = []
    opened: list[Token] = []
    for match in TOKEN.finditer(source):
        kind, text, start = str(match.lastgroup), match[0], match.start()
        if kind == "ignored":
            continue
        line = source.count("\n", 0, start) + 1
        column = start - source.rfind("\n", 0, start) - 1
        token = Token(kind, text, start, match.end(), line, line + text.count("\n"), column)
        siblings = opened[-1].inside if opened else top
        if kind == "comment":
            add_comment(siblings, token)
        elif text in CLOSING.values():
            if not opened or CLOSING[opened[-1].text] != text:
                raise SyntaxError(f"line {line}: '{text}' closes nothing")
            opening = opened.pop()
            opening.end, opening.last_line = token.end, line
        else:
            siblings.append(token)
            if text in CLOSING:
                opened.append(token)
    if opened:
        raise SyntaxError(f"line {opened[-1].line}: '{opened[-1].text}' is never closed")
    return top


def add_comment(siblings: list[Token], comment: Token) -> None:
    comment.text = comment.text[2:].removeprefix(" ")
    above = siblings[-1] if siblings else None
    if (
        above is not None
        and above.kind == "comment"
        and (above.last_line + 1, above.column) == (comment.line, comment.column)
    ):
        above.text += "\n" + comment.text
        above.last_line = comment.line
    else:
        siblings.append(comment)


def outside_angles(tokens: list[Token]) -> list[Token]:
    """Without comments, template heads and template arguments."""
    kept: list[Token] = []
    depth = 0
    for token in tokens:
        after_name = bool(kept) and kept[-1].kind == "word" and kept[-1].text != "operator"
        if token.kind == "comment":
            continue
        if token.text == "<" and (depth > 0 or after_name):
            depth += 1
        elif depth > 0:
            depth -= token.text == ">"
        else:
            kept.append(token)
    return [token for token in kept if token.text != "template"]
