"""The tutorial works as it is written, and plugins stay short."""

import json
import re

import pytest
from conftest import BUILD, ROOT
from projects import QUICK, code_lines, fenced_blocks, follow, links_to_the_build

TUTORIAL = ROOT / "docs" / "tutorial.md"
PLACEMENT = ROOT / "examples" / "tutorial" / "my_placement.cpp"
CLASSICAL = ROOT / "examples" / "tutorial" / "my_stratified.cpp"
MODEL = ROOT / "sdk" / "templates" / "model" / "plugin.cpp"
EXAMPLES = ("--plugin-path", BUILD / "examples")


def test_the_page_shows_the_code_that_is_built():
    assert fenced_blocks(TUTORIAL, "cpp") == [PLACEMENT.read_text(), CLASSICAL.read_text()]


@pytest.mark.parametrize(("source", "limit"), [(PLACEMENT, 40), (CLASSICAL, 25), (MODEL, 60)])
def test_plugin_is_short_and_has_no_abi_code_or_adjoint(source, limit):
    lines = code_lines(source.read_text())
    assert len(lines) <= limit
    assert not re.search(r"placer_|PLACER_(?!EXPORT)|extern|backward|adjoint", "\n".join(lines))


@links_to_the_build
def test_the_commands_of_the_page_work(placer):
    quick = " ".join(f"--set '{key}={json.dumps(value)}'" for key, value in QUICK.items())

    start, *rest = fenced_blocks(TUTORIAL, "sh")
    follow(placer, start)
    placer.write(fenced_blocks(TUTORIAL, "cpp")[0], "my_placement/my_placement.cpp")
    script = re.sub(r"^placer run .*", rf"\g<0> {quick}", "".join(rest), flags=re.MULTILINE)
    printed = follow(placer, script)
    for shown in fenced_blocks(TUTORIAL, "text"):
        assert all(line in printed for line in shown.splitlines() if line != "  ...")
    assert (placer.folder / "my_placement" / "report.html").exists()


@pytest.mark.parametrize(
    ("particles", "weights"),
    [("3,0,1", ".3,.2,.5"), ("0,1,2,3", ".7,.1,.1,.1"), ("0,1,2,3", "0,0,0,1"), ("7", "1")],
)
def test_placement_has_the_bundled_values(placer, particles, weights):
    cloud = ("--particles", particles, "--weights", weights, "--set", "tail_scale=0.7")
    ours = placer.json("resample", "my_placement", *cloud, *EXAMPLES)
    bundled = placer.json("resample", "optimal_placement", *cloud)
    assert ours["particles"] == pytest.approx(bundled["particles"], rel=0, abs=1e-9)


# The bundled plugin has one kernel for small clouds, and another for large ones.
# With very few particles, lgssm.toml's gradient explodes, and magnifies round-off past any limit.
@pytest.mark.parametrize(
    ("study", "particles"),
    [("lgssm", 50), ("lgssm", 700), *(("lgssm_proposal", count) for count in (2, 50, 700))],
)
def test_placement_has_the_bundled_likelihood_and_gradients(placer, study, particles):
    settings = {
        "optimizer": {},
        "filter.particles": particles,
        "filter.batch": 8,
        "sweep.resampler.plugin": ["my_placement", "optimal_placement"],
    }
    ours, bundled = placer.run(ROOT / "experiments" / f"{study}.toml", settings, *EXAMPLES)
    assert ours["plugins"]["resampler"] == "my_placement"
    assert ours["elbo"] == pytest.approx(bundled["elbo"], rel=0, abs=1e-9)
    assert len(bundled["gradient"]) >= 2
    for name, gradient in bundled["gradient"].items():
        assert ours["gradient"][name] == pytest.approx(gradient, rel=0, abs=1e-9)


def test_the_classical_resampler_passes_the_checks(placer):
    (report,) = placer.json("check", "my_stratified", *EXAMPLES)
    assert {check["name"]: check["status"] for check in report["checks"]}["offspring"] == "passed"
