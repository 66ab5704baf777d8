"""docs/reference is whole and up to date, and its writer reads headers as a compiler does."""

import json
import re
import subprocess

import pytest
from conftest import ROOT

from reference.contents import PAGES, SDK, Page
from reference.declarations import read_header
from reference.pages import header_faults, page_texts, stale_pages

TOY = [Page("toy.md", "Toy", "include/placer", {"Things": "toy.hpp"})]
SCOPES = {"NamespaceDecl", "CXXRecordDecl", "EnumDecl"}
WRAPPERS = {"ClassTemplateDecl", "FriendDecl"}
UNLISTED = {"TemplateTypeParmDecl", "NonTypeTemplateParmDecl", "ClassTemplateSpecializationDecl"}
UNLISTED |= {"CXXDestructorDecl", "CXXDeductionGuideDecl", "UsingDecl", "UsingShadowDecl"}


def test_the_pages_are_up_to_date():
    assert stale_pages(ROOT, page_texts(ROOT, PAGES)) == [], "run tools/write-reference"


def test_every_public_name_has_a_comment_and_a_page():
    faults = header_faults(ROOT, PAGES)
    assert not faults, "\n".join(faults)


def plain(name):
    """Compilers spell a template's constructor and a conversion in their own ways."""
    return re.sub(r"(?<!operator)<.*", "", re.sub(r"^operator .*", "conversion", name))


def names_by_clang(nodes, scope=(), access="public"):
    for node in nodes:
        kind, name = node.get("kind", ""), node.get("name")
        access = node["access"] if kind == "AccessSpecDecl" else access
        if access == "private" or node.get("isImplicit") or kind in UNLISTED or name == "detail":
            continue
        if kind in WRAPPERS:
            yield from names_by_clang(node.get("inner", []), scope)
        elif kind.endswith("Decl") and name:
            yield (*scope, plain(name))
            if kind in SCOPES:
                start = "private" if node.get("tagUsed") == "class" else "public"
                yield from names_by_clang(node.get("inner", []), (*scope, name), start)


def names_by_writer(declarations, scope=()):
    for each in declarations:
        path = (*scope, *each.name.split("::")) if each.kind == "namespace" else (*scope, each.name)
        if each.kind == "expansion":
            named = re.findall(r"`(\w+)`", each.comment) + re.findall(r"operator\W", each.comment)
            yield from ((*scope, name) for name in named)
        elif each.access != "private":
            yield (*path[:-1], plain(path[-1]))
            yield from names_by_writer(each.members, path)


def test_the_writer_misses_no_name_that_clang_finds():
    headers = sorted((ROOT / SDK).rglob("*.hpp"))
    command = ["clang++", "-std=c++20", "-fsyntax-only", "-I", ROOT / "sdk" / "include"]
    command += ["-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=placer", "-xc++", "-"]
    source = "".join(f'#include "{header}"\n' for header in headers)
    dump = subprocess.run(command, input=source, stdout=subprocess.PIPE, text=True, check=True)
    nodes = json.loads("[" + dump.stdout.replace("\n}\n{", "\n},{") + "]")
    expected = set(names_by_clang(node for node in nodes if node.get("name") == "placer"))
    assert {("placer", "Series", "steps"), ("placer", "Plugin", "count_option")} < expected

    found = set()
    for header in headers:
        found |= set(names_by_writer(read_header(header.read_text("utf-8")).declarations))
    assert expected - found == set()


def write_header(root, body, name="toy.hpp"):
    path = root / "include" / "placer" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#pragma once\nnamespace placer {{\n{body}\n}}  // namespace placer\n")


def toy_page(root):
    return page_texts(root, TOY)[root / "docs" / "reference" / "toy.md"]


@pytest.mark.parametrize(
    ("body", "names"),
    [
        ("// One.\nint one();\nint two();", ["two"]),
        ("// Both `one` and `two`.\nint one();\nint two();", []),
        ("// One.\nint one();\nint one(int);\n\nint one(double);", ["one"]),
        ("// Too far above.\n\nint one();", ["one"]),
        ("int one;  // one\nint two;", ["two"]),
        ("// NOLINTNEXTLINE(some-check)\nint one();", ["one"]),
        ("// E.\nenum class E {\n  a,\n  b  // b\n};", ["a"]),
        ("// C.\nclass C {\n int a;\n protected:\n int b;\n public:\n ~C();\n int c;\n};", "bc"),
        ("namespace detail {\nint one();\n}\n// Internal: hidden.\nint two();", []),
    ],
)
def test_a_name_without_a_comment_is_a_fault(tmp_path, body, names):
    write_header(tmp_path, body)
    faults = header_faults(tmp_path, TOY)
    assert [fault.partition(": ")[2] for fault in faults] == [f"{n} has no comment" for n in names]


@pytest.mark.parametrize(
    ("name", "words"), [("new.hpp", "on no page"), ("detail/new.hpp", "in a detail header")]
)
def test_a_public_name_in_the_wrong_header_is_a_fault(tmp_path, name, words):
    write_header(tmp_path, "// One.\nint one();", name)
    (fault,) = header_faults(tmp_path, TOY)
    assert words in fault


@pytest.mark.parametrize(
    ("signature", "rest"),
    [
        ("Box(int a, Options b = {})", " : a_{a}, b_(b) { run(); }"),
        ("std::function<void(int)> callback = nullptr", ";"),
        ("xt::xtensor<double, 2> mean(const xt::xarray<double>& x = {{1}}) const", ";"),
        ("template <class T, class = std::enable_if_t<(N > 1)>> bool operator<(T a)", " {}"),
        ("double operator()(int row) const", " { return '}'; }"),
        ("void f() requires requires(T t) { t.g(); }", " {}"),
        ('const char* address = "a//b;"', ";"),
    ],
)
def test_a_signature_is_shown_as_written(tmp_path, signature, rest):
    write_header(tmp_path, f"// A box.\nstruct Box {{\n// Text.\n{signature}{rest}\nint next;\n}};")
    assert f"- `{signature}`<br>\n  Text.\n- `int next`\n" in toy_page(tmp_path)


def test_a_changed_header_and_a_leftover_page_are_stale(tmp_path):
    write_header(tmp_path, "// One.\nint one();")
    for path, text in page_texts(tmp_path, TOY).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert stale_pages(tmp_path, page_texts(tmp_path, TOY)) == []
    write_header(tmp_path, "// One.\nint one(int other);")
    (tmp_path / "docs" / "reference" / "old.md").touch()
    stale = stale_pages(tmp_path, page_texts(tmp_path, TOY))
    assert [path.name for path in stale] == ["old.md", "toy.md"]
