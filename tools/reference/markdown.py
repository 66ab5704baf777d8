"""Entries and comments as Markdown."""

import itertools
import re
import textwrap

from reference.entries import Entry

CODE_SPAN = re.compile(r"(`[^`]*`)")


def wrapped(text: str, indent: str = "") -> str:
    """No line may start like a list or a quotation."""
    glued = re.sub(r" (?=([-+>=#]|\d+[.)])( |$))", "\0", text)
    lines = textwrap.wrap(glued, 100 - len(indent), break_long_words=False, break_on_hyphens=False)
    return "\n".join(indent + line for line in lines).replace("\0", " ")


def sentences(text: str) -> str:
    """Makes a sentence of a remark, but leaves the case of a formula or a name."""
    if re.match(r"(a|[a-z]{2,})[,;:]?( |$)(?![-+*/=])", text):
        text = text[0].upper() + text[1:]
    pieces = CODE_SPAN.split(text if text.endswith((".", ":")) else text + ".")
    pieces[::2] = [re.sub(r"[*<]", r"\\\g<0>", piece) for piece in pieces[::2]]
    return "".join(pieces)


def comment_blocks(comment: str, indent: str = "") -> list[str]:
    """A paragraph that is indented in the comment is code."""
    blocks = []
    paragraphs = [paragraph for paragraph in comment.split("\n\n") if paragraph]
    for is_code, run in itertools.groupby(paragraphs, lambda text: text.startswith("  ")):
        if is_code:
            code = textwrap.dedent("\n\n".join(run))
            language = "cpp" if ";" in code or "(" in code.partition(" ")[0] else "text"
            blocks.append(textwrap.indent(f"```{language}\n{code}\n```", indent))
        else:
            blocks += [wrapped(sentences(" ".join(text.split())), indent) for text in run]
    return blocks


def list_item(entry: Entry) -> str:
    """The signatures, each on its line, and then the comment."""
    protected = " (protected)" if entry.first.access == "protected" else ""
    lines = [f"`{each.signature}`{protected}" for each in entry.declarations if each.signature]
    blocks = comment_blocks(entry.first.comment, "  ")
    text = "\n\n".join(blocks).lstrip()
    return "- " + "<br>\n  ".join([*lines, text] if text else lines)


def title_of(entry: Entry, scope: str = "") -> str:
    return scope + entry.first.name.removeprefix("placer::")


def has_section(entry: Entry) -> bool:
    return entry.first.kind in ("type", "namespace")


def list_blocks(entries: list[Entry]) -> list[str]:
    items = [list_item(entry) for entry in entries if not has_section(entry)]
    return ["\n".join(items)] if items else []


def section_blocks(entries: list[Entry], scope: str = "") -> list[str]:
    blocks = []
    for entry in filter(has_section, entries):
        title = title_of(entry, scope)
        blocks += [f"### {title}", f"`{entry.first.signature}`"]
        blocks += comment_blocks(entry.first.comment)
        blocks += list_blocks(entry.members) + section_blocks(entry.members, f"{title}::")
    return blocks


def entry_blocks(entries: list[Entry]) -> list[str]:
    """A section for each type and namespace, and then a list of the rest."""
    sections, rest = section_blocks(entries), list_blocks(entries)
    return sections + (["### At namespace scope"] if sections and rest else []) + rest


def anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
