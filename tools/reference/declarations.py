"""Finds what a header declares, as it is written.

No compiler takes part, so the result does not depend on its version or on the libraries that a
header includes. tests/sdk/test_reference.py holds the names found here against Clang's.
"""

import re
from dataclasses import dataclass, field
from typing import Literal

from reference.tokens import Token, outside_angles, tokenise

Kind = Literal["namespace", "type", "function", "value", "macro", "expansion"]
TYPE_WORDS = ("class", "struct", "union", "enum")


@dataclass
class Declaration:
    kind: Kind  # a value is also an alias or a concept; an expansion is a macro's use
    name: str
    signature: str
    line: int = 0
    last_line: int = 0
    comment: str = ""
    comment_is_above: bool = False
    access: str = "public"
    members: list["Declaration"] = field(default_factory=list)


@dataclass
class Header:
    introduction: str  # the comment that opens the file
    declarations: list[Declaration]


def read_header(source: str) -> Header:
    tokens = tokenise(source)
    opens_with_comment = bool(tokens) and tokens[0].kind == "comment"
    introduction = tokens.pop(0).text if opens_with_comment else ""
    return Header(introduction, Scope(source, tokens, "public").read())


def words_of(tokens: list[Token]) -> list[str]:
    return [token.text for token in tokens]


def parameter_list(head: list[Token]) -> int | None:
    """Where a function's parameters are among the outer tokens, if it is a function."""
    words = words_of(head)
    for index, word in enumerate(words):
        if word == "operator":
            return words.index("(", index + 2) if "(" in words[index + 2 :] else None
        if word in ("=", "using"):
            return None
        if word == "(" and index > 0 and words[index - 1] not in ("decltype", "requires"):
            return index
    return None


def opens_body(tokens: list[Token]) -> bool:
    """Whether a brace after these tokens starts a function's body, or a namespace."""
    head = outside_angles(tokens)
    words = words_of(head)
    parameters = parameter_list(head)
    if parameters is None:
        return "namespace" in words[:2]
    if ":" in words[parameters:]:
        return head[-1].kind != "word"  # else it initialises that member
    return words[-3:] != ["requires", "requires", "("]


class Scope:
    """Reads the declarations of a file, a namespace or a class."""

    def __init__(self, source: str, tokens: list[Token], access: str) -> None:
        self.source = source
        self.tokens = tokens
        self.access = access
        self.position = 0

    def read(self, separator: str = ";") -> list[Declaration]:
        found: list[Declaration] = []
        above = ""
        comment_end = 0
        while self.position < len(self.tokens):
            first = self.tokens[self.position]
            if first.line > comment_end + 1:
                above = ""
            if first.kind == "comment":
                self.position += 1
                text = re.sub(r"(?m)^NOLINT.*\n?", "", first.text).rstrip()
                if found and found[-1].last_line == first.line:
                    if found[-1].kind != "namespace":  # whose end only repeats its name
                        found[-1].comment = f"{found[-1].comment} {text}".strip()
                elif self.source[first.start - first.column : first.start].strip() == "":
                    above, comment_end = text, first.last_line
                continue
            declaration = self.next_declaration(separator)
            last_line = self.tokens[self.position - 1].last_line
            if declaration is not None:
                declaration.line, declaration.last_line = first.line, last_line
                declaration.comment, declaration.comment_is_above = above, bool(above)
                declaration.access = self.access
                found.append(declaration)
            if declaration is None and first.kind == "directive":
                comment_end = last_line  # a comment reaches across `#ifndef`
            else:
                above = ""
        return found

    def next_declaration(self, separator: str) -> Declaration | None:
        ahead = self.tokens[self.position : self.position + 2]
        words = words_of(ahead)
        if ahead[0].kind == "directive":
            self.position += 1
            macro = re.match(r"#define (\w+)(\(.*?\))?", words[0])
            if macro is None or f"#undef {macro[1]}\n" in self.source:
                return None
            return Declaration("macro", macro[1], macro[0])
        if words[0] in ("public", "protected", "private") and words[1:] == [":"]:
            self.position += 2
            self.access = words[0]
            return None
        if re.fullmatch(r"[A-Z]+_[A-Z_]+", words[0]) and words[1:] == ["("]:
            self.position += 2
            return Declaration("expansion", words[0], "")

        tokens: list[Token] = []
        while self.position < len(self.tokens):
            token = self.tokens[self.position]
            self.position += 1
            if token.kind == "comment":
                if separator == ",":  # the last enumerator has no comma before its comment
                    self.position -= 1
                    break
            elif token.text == separator:
                break
            elif token.text == "{" and opens_body(tokens):
                return self.classify(tokens, token)
            else:
                tokens.append(token)
        return self.classify(tokens, None) if tokens else None

    def classify(self, tokens: list[Token], body: Token | None) -> Declaration | None:
        head = outside_angles(tokens)
        words = words_of(head)
        if "namespace" in words[:2] and body is not None:
            name = "".join(words[words.index("namespace") + 1 :])
            members = Scope(self.source, body.inside, "public").read()
            return Declaration("namespace", name, f"namespace {name}", members=members)
        if words[0] in TYPE_WORDS:
            return self.type_declaration(tokens, head) if words[-1] == "{" else None
        if words[0] == "static_assert" or (words[0] == "friend" and words[1] in TYPE_WORDS):
            return None
        if (parameters := parameter_list(head)) is not None:
            start = words.index("operator") if "operator" in words else parameters - 1
            start -= start > 0 and words[start - 1] == "~"
            name = self.source[head[start].start : head[parameters].start].strip()
            if ":" in words[parameters:]:
                tokens = tokens[: tokens.index(head[words.index(":", parameters)])]
            return Declaration("function", name, self.spelling(tokens))
        end = next((i for i, word in enumerate(words) if word in ("=", "{")), len(words))
        name = [token.text for token in head[:end] if token.kind == "word"][-1]
        if "concept" in words or (words[0] != "using" and "detail::" in self.spelling(head[end:])):
            tokens = tokens[: tokens.index(head[end])]
        return Declaration("value", name, self.spelling(tokens))

    def type_declaration(self, tokens: list[Token], head: list[Token]) -> Declaration:
        words = words_of(head)
        end = words.index(":") if ":" in words else len(words) - 1
        name = [word for word in words[:end] if word != "final"][-1]
        scope = Scope(self.source, head[-1].inside, "private" if words[0] == "class" else "public")
        members = scope.read("," if words[0] == "enum" else ";")
        return Declaration("type", name, self.spelling(tokens[:-1]), members=members)

    def spelling(self, tokens: list[Token]) -> str:
        """On one line, and without what speaks only to the optimiser."""
        if not tokens:
            return ""
        text = self.source[tokens[0].start : tokens[-1].end]
        text = re.sub(r"(?<=\s)//.*|\[\[gnu::.*?\]\]|\binline\b", "", text)
        return " ".join(re.sub(r"(?<=[(<{])\n\s*", "", text).split())
