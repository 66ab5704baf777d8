"""The pages of the reference, and the headers on each."""

from dataclasses import dataclass

SDK = "sdk/include/placer"


@dataclass(frozen=True)
class Page:
    file: str  # in docs/reference
    title: str
    folder: str  # every header under it that has a public name must be on some page
    topics: dict[str, str]  # a heading, and the header under it


PAGES = [
    Page(
        "settings.md",
        "What every plugin has",
        SDK,
        {
            "Description and settings": "core/plugin.hpp",
            "Parameters": "core/parameter.hpp",
            "Random numbers": "core/random.hpp",
            "Errors": "core/error.hpp",
        },
    ),
    Page(
        "models.md",
        "Models and proposals",
        SDK,
        {
            "Models": "model.hpp",
            "The time step": "core/step.hpp",
            "Coordinates": "core/coordinates.hpp",
            "The header for more distributions and for dynamics": "modelling.hpp",
            "Euler steps": "dynamics/euler.hpp",
            "Reactions": "dynamics/gillespie.hpp",
            "Known states and other simulators": "dynamics/simulation.hpp",
            "Noise and scores": "dynamics/noise.hpp",
            "Exact likelihoods by quadrature": "quadrature.hpp",
            "Proposals": "proposal.hpp",
            "The model of a proposal": "core/model_link.hpp",
        },
    ),
    Page(
        "distributions.md",
        "Distributions",
        SDK,
        {
            "All distributions": "distributions.hpp",
            "Normal distributions": "distributions/normal.hpp",
            "Other continuous distributions": "distributions/continuous.hpp",
            "Gamma, beta and exponential": "distributions/gamma.hpp",
            "Cut and rounded normals": "distributions/truncated.hpp",
            "Angles by von Mises": "distributions/von_mises.hpp",
            "Poisson and Bernoulli": "distributions/discrete.hpp",
            "Other counts": "distributions/counts.hpp",
            "Categories and competing exits": "distributions/categories.hpp",
            "Mixtures": "distributions/mixture.hpp",
            "Components of one family, and your own distribution": "distributions/independent.hpp",
            "Components of several families": "distributions/joint.hpp",
        },
    ),
    Page(
        "resamplers.md",
        "Resamplers",
        SDK,
        {
            "The forms of a resampler": "resampler.hpp",
            "Clouds": "core/cloud.hpp",
            "The classical draws": "math/draws.hpp",
            "The draw of a wrapper": "core/ancestor_draw.hpp",
            "Inverse cdfs": "math/inverse_cdf.hpp",
        },
    ),
    Page("optimizers.md", "Optimizers", SDK, {"The form of an optimizer": "optimizer.hpp"}),
    Page(
        "numbers.md",
        "Numbers and their functions",
        SDK,
        {
            "Numbers in models and proposals": "autodiff/real.hpp",
            "Numbers in resamplers and exact likelihoods": "autodiff/var.hpp",
            "Plain numbers": "autodiff/rules.hpp",
            "Functions of any number": "math/functions.hpp",
        },
    ),
    Page(
        "arrays.md",
        "Vectors and matrices",
        SDK,
        {
            "Containers": "core/vector.hpp",
            "Sequences": "math/sequences.hpp",
            "Sorting": "math/sorting.hpp",
            "Linear algebra and moments": "math/linear_algebra.hpp",
        },
    ),
    Page(
        "kernels.md",
        "Hand-written adjoints and kernels",
        SDK,
        {
            "One step of a resampler": "autodiff/tape.hpp",
            "One step of a model or proposal": "autodiff/rows.hpp",
            "A whole operation of a model or proposal": "kernels/operations.hpp",
            "A tuned resampler": "tuned.hpp",
            "Matrix products on clouds": "kernels/rows.hpp",
            "Copies of ancestors": "kernels/ancestors.hpp",
            "Loops over a block": "kernels/chunks.hpp",
            "SIMD packs": "kernels/simd.hpp",
            "Threads": "core/parallel.hpp",
            "Scratch memory": "core/pool.hpp",
        },
    ),
    Page(
        "library.md",
        "The library",
        "framework/library/include/placer",
        {"Filters in memory": "filter.hpp", "Whole studies": "study.hpp"},
    ),
]
