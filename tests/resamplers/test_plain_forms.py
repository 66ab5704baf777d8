"""The plain forms of the tuned resamplers, as an author who copies one gets them."""

import pytest
from conftest import ROOT
from gradients import flat

TUNED = sorted(path.stem for path in (ROOT / "plugins/resamplers/tuned").glob("*.cpp"))
EXPERIMENT = """
data.simulate.steps = 12
model = {plugin = "linear_gaussian", learn = "all"}
filter = {particles = 21, batch = 5, ess_threshold = 0.8}
"""


def plain_library(placer, name):
    return placer.build / f"tests/resamplers/plain/{name}.so"


@pytest.mark.parametrize("name", TUNED)
def test_it_gives_a_run_the_value_and_gradient_that_the_kernel_does(placer, name):
    settings = {"resampler.plugin": name}
    (tuned,) = placer.run(EXPERIMENT, settings)
    (plain,) = placer.run(EXPERIMENT, settings, "--plugin-path", plain_library(placer, name))
    tolerance = 1e-7 if name == "optimal_transport" else 1e-10  # it stops at a tolerance of its own
    assert plain["elbo"] == pytest.approx(tuned["elbo"], rel=tolerance)
    assert flat(plain["gradient"]) == pytest.approx(flat(tuned["gradient"]), rel=tolerance)


@pytest.mark.parametrize("name", TUNED)
def test_it_keeps_its_promises_on_hard_clouds(placer, name):
    checks = "outputs,hard_inputs,adjoints,traits"
    (report,) = placer.json("check", plain_library(placer, name), "--only", checks)
    assert {check["status"] for check in report["checks"]} == {"passed"}
