"""tools/check-sources, on a small project whose sources are joined as Placer's are."""

import os
import shutil

from conftest import ROOT
from projects import shell

PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(Joined CXX)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_library(joined first.cpp second.cpp)
target_compile_definitions(joined PRIVATE NAME="a name")
set_target_properties(joined PROPERTIES UNITY_BUILD ${JOIN})
"""


def check(project, status, join="ON"):
    variables = {"PLACER_NO_INSTALL": "1", "PLACER_CMAKE_ARGS": f"-DJOIN={join}"}
    return shell(project / "tools" / "check-sources", status=status, env=os.environ | variables)


def test_source_that_leans_on_its_neighbour_fails(tmp_path):
    project = tmp_path / "a checkout"
    shutil.copytree(ROOT / "tools", project / "tools")
    (project / "CMakeLists.txt").write_text(PROJECT)
    (project / "count.hpp").write_text("#pragma once\nusing Count = int;\n")
    (project / "first.cpp").write_text('#include "count.hpp"\nCount first = sizeof NAME;\n')
    (project / "second.cpp").write_text('#include "own.hpp"\nCount second = 2;\n')
    (project / "own.hpp").write_text('#include "count.hpp"\n')
    assert "Checking second.cpp" in check(project, 0)
    assert "Checking" not in check(project, 0)

    (project / "own.hpp").write_text("")
    shell("cmake", "--build", project / "build")
    printed = check(project, 1)
    assert "second.cpp:2:1: error" in printed and "first.cpp" not in printed

    assert "nothing would be checked" in check(project, 1, join="OFF")
