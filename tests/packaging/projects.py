"""What the tests of CMake projects outside the tree share."""

import os
import re
import subprocess

import pytest
from conftest import BUILD

QUICK = {"optimizer.epochs": 3, "sweep.seed": [1], "filter.batch": 8}

links_to_the_build = pytest.mark.skipif(
    bool(os.environ.get("PLACER_SANITIZED")), reason="other projects lack the sanitizer's runtime"
)


def shell(*words, status=0, **options):
    """Standard output and standard error, as one text."""
    done = subprocess.run(
        [str(word) for word in words],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
        **options,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def cached(name):
    """A variable of Placer's own build."""
    cache = (BUILD / "CMakeCache.txt").read_text(encoding="utf-8")
    return re.search(rf"^{name}:\w+=(.*)$", cache, re.MULTILINE)[1]


def with_our_compiler():
    """An environment in which other projects get the compiler and the flags of Placer's build."""
    return {
        **os.environ,
        "CXX": cached("CMAKE_CXX_COMPILER"),
        "CXXFLAGS": cached("CMAKE_CXX_FLAGS"),
    }


def configure(project, *arguments, status=0):
    words = ("cmake", "-S", project, "-B", project / "build", *arguments)
    return shell(*words, status=status, env=with_our_compiler())


def build(project, *arguments):
    """Returns the commands that were run."""
    return shell("cmake", "--build", project / "build", "--verbose", *arguments)


def fenced_blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def follow(placer, commands):
    """Runs a guide's commands, with `placer` on the path."""
    environment = with_our_compiler()
    environment["PATH"] = f"{placer.command.parent}{os.pathsep}{environment['PATH']}"
    return shell("bash", "-ec", commands, cwd=placer.folder, env=environment)


def code_lines(source):
    """The lines of C++ that are neither empty nor only a comment."""
    lines = (line.strip() for line in source.splitlines())
    return [line for line in lines if line and not line.startswith("//")]
