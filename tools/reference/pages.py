"""The reference's pages, and what is wrong with the headers that they come from."""

from pathlib import Path

from reference.contents import Page
from reference.declarations import read_header
from reference.entries import Entry, public_entries, undocumented
from reference.markdown import anchor, comment_blocks, entry_blocks, has_section, title_of, wrapped

FOLDER = Path("docs/reference")
NOTICE = "<!-- Written by tools/write-reference from the headers. Edit those, and run it. -->"
PREFACE = (
    "Every public name of the C++ headers, with its signature. All are in the namespace `placer`; "
    "anything in `placer::detail` may change. [Writing plugins](../sdk.md) is the guide."
)


def read_entries(path: Path) -> tuple[str, list[Entry]]:
    """A header's opening comment and its public entries."""
    try:
        header = read_header(path.read_text(encoding="utf-8"))
    except SyntaxError as error:
        raise SyntaxError(f"{path}, {error}") from None
    return header.introduction, public_entries(header.declarations)


def page_blocks(root: Path, page: Page) -> list[str]:
    blocks = [f"# {page.title}", "Part of the [reference](README.md)."]
    for heading, header in page.topics.items():
        introduction, entries = read_entries(root / page.folder / header)
        blocks += [f"## {heading}", f"[`placer/{header}`](../../{page.folder}/{header})"]
        blocks += comment_blocks(introduction) + entry_blocks(entries)
    return blocks


def names_in(entries: list[Entry]) -> list[str]:
    names = [title_of(entry) for entry in entries if has_section(entry)]
    for entry in entries:
        if not has_section(entry):
            names += [each.name for each in entry.declarations if each.kind != "expansion"]
    return [name for name in dict.fromkeys(names) if not name.startswith("operator")]


def index_blocks(root: Path, pages: list[Page]) -> list[str]:
    blocks = ["# Reference", wrapped(PREFACE)]
    for page in pages:
        items = []
        for heading, header in page.topics.items():
            _, entries = read_entries(root / page.folder / header)
            names = ", ".join(f"`{name}`" for name in names_in(entries))
            link = f"- [{heading}]({page.file}#{anchor(heading)})"
            items.append(f"{link}:\n{wrapped(names, '  ')}" if names else link)
        blocks += [f"## [{page.title}]({page.file})", "\n".join(items)]
    return blocks


def page_texts(root: Path, pages: list[Page]) -> dict[Path, str]:
    contents = {page.file: page_blocks(root, page) for page in pages}
    contents["README.md"] = index_blocks(root, pages)
    return {
        root / FOLDER / file: "\n\n".join([NOTICE, *blocks]) + "\n"
        for file, blocks in contents.items()
    }


def header_faults(root: Path, pages: list[Page]) -> list[str]:
    listed = {root / page.folder / header for page in pages for header in page.topics.values()}
    headers = {path for page in pages for path in (root / page.folder).rglob("*.hpp")}
    faults = []
    for path in sorted(headers):
        name = path.relative_to(root)
        _, entries = read_entries(path)
        if entries and "detail" in name.parts:
            first = entries[0].first
            faults.append(f"{name}:{first.line}: {first.name} is public, in a detail header")
        elif entries and path not in listed:
            faults.append(f"{name}: it is on no page of tools/reference/contents.py")
        faults += [
            f"{name}:{each.line}: {each.name} has no comment" for each in undocumented(entries)
        ]
    return faults


def stale_pages(root: Path, texts: dict[Path, str]) -> list[Path]:
    """Those that are missing, differ, or are no longer wanted."""
    written = {path: path.read_text(encoding="utf-8") for path in (root / FOLDER).glob("*.md")}
    return sorted(path for path in {*texts, *written} if texts.get(path) != written.get(path))
