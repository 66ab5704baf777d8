"""Writes BUILD_FOLDER/alone/build.ninja, which checks each source of a unity file by itself.

    python3 tools/unjoin.py BUILD_FOLDER SOURCE_FOLDER

The other sources need no check, since the build itself compiles them alone. Most of the time
would go to xtensor's headers, so these are precompiled for the sources that reach them anyway.
"""

import functools
import json
import os
import re
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

UNITY_FILE = re.compile(r"/Unity/unity_\w+\.c(xx)?$")
INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)
# An empty file, named as the source is, records a pass.
RULE = """\
rule check
  command = $compiler -fsyntax-only -MD -MF $out.d -MT $out $in && touch $out
  depfile = $out.d
  deps = gcc
  description = Checking $out
rule precompile
  command = $compiler -x c++-header -MD -MF $out.d -o $out $in
  depfile = $out.d
  deps = gcc
  description = Precompiling xtensor
"""
ARRAYS = Path("framework/common/tensor.hpp")
XTENSOR = """\
#if __has_include(<xtensor/containers/xarray.hpp>)
#include <xtensor/containers/xarray.hpp>
#else
#include <xtensor/xarray.hpp>
#endif
"""


def joined_sources(build: Path) -> Iterator[tuple[str, list[str]]]:
    """Each source in a unity file, with that file's compiler and flags."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if UNITY_FILE.search(entry["file"]):
            words = shlex.split(entry["command"])
            for source in INCLUDE.findall(Path(entry["file"]).read_text()):
                yield source, words[: words.index("-o")]


@functools.cache
def reaches_xtensor(source: Path, root: Path) -> bool:
    named = INCLUDE.findall(source.read_text())
    headers = (folder / name for name in named for folder in (root, source.parent))
    return source == root / ARRAYS or any(
        reaches_xtensor(header, root) for header in headers if header.is_file()
    )


def code_flags(compiler: list[str]) -> tuple[str, ...]:
    """The compiler, and the flags in which a precompiled header must agree with its user."""
    wanted = ("-O", "-f", "-m", "-std", "-g", "-DNDEBUG")
    return (compiler[0], *(word for word in compiler if word.startswith(wanted)))


def escaped(text: str) -> str:
    return re.sub(r"[$ :]", r"$\g<0>", text)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    build, root = Path(sys.argv[1]), Path(sys.argv[2])
    sources = dict(joined_sources(build))
    if not sources:
        sys.exit(f"{build}/compile_commands.json names no unity file, so nothing would be checked.")
    folder = build / "alone"
    folder.mkdir(exist_ok=True)
    precompiled: dict[tuple[str, ...], str] = {}
    text = RULE
    for source, compiler in sources.items():
        text += f"build {escaped(os.path.relpath(source, root))}: check {escaped(source)}"
        flags = []
        if reaches_xtensor(Path(source), root):
            header = precompiled.setdefault(code_flags(compiler), f"xtensor_{len(precompiled)}.hpp")
            text += f" | {header}.gch"
            flags = ["-include", header]
        text += f"\n  compiler = {escaped(shlex.join(compiler + flags))}\n"
    for shared, header in precompiled.items():
        if not (folder / header).exists():
            (folder / header).write_text(XTENSOR)
        text += f"build {header}.gch: precompile {header}\n"
        text += f"  compiler = {escaped(shlex.join(shared))}\n"
    (folder / "build.ninja").write_text(text)


if __name__ == "__main__":
    main()
