"""docs/sdk.md shows plugins that are built and correct, and its links lead somewhere."""

import re

import pytest
from conftest import BUILD, ROOT

from reference.markdown import anchor

GUIDE = ROOT / "docs" / "sdk.md"
EXAMPLES = sorted((ROOT / "examples" / "plugins").glob("*.cpp"))


def test_the_guide_shows_the_code_that_is_built():
    shown = re.findall(r"^```cpp\n(.*?)^```", GUIDE.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    assert len(shown) >= 4
    assert sorted(shown) == sorted(source.read_text("utf-8") for source in EXAMPLES)


@pytest.mark.parametrize("name", [source.stem for source in EXAMPLES])
def test_an_example_passes_the_checks(placer, name):
    (report,) = placer.json("check", BUILD / "tests" / "sdk" / "guide" / f"{name}.so")
    statuses = [check["status"] for check in report["checks"]]
    assert report["name"] == name
    assert "failed" not in statuses
    assert statuses.count("passed") > 1


@pytest.mark.parametrize("page", [GUIDE, ROOT / "docs" / "reference" / "README.md"])
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\(([^)#\s]*)(?:#([^)]*))?\)", page.read_text("utf-8"))
    assert links
    for file, heading in links:
        target = page.parent / file if file else page
        assert target.exists()
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in map(anchor, headings), target
