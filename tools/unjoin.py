"""Writes BUILD_FOLDER/alone/build.ninja, which checks each source of a unity file by itself.

    python3 tools/unjoin.py BUILD_FOLDER SOURCE_FOLDER

The other sources need no check, since the build itself compiles them alone.
"""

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
"""


def joined_sources(build: Path) -> Iterator[tuple[str, list[str]]]:
    """Each source in a unity file, with that file's compiler and flags."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if UNITY_FILE.search(entry["file"]):
            words = shlex.split(entry["command"])
            for source in INCLUDE.findall(Path(entry["file"]).read_text()):
                yield source, words[: words.index("-o")]


def escaped(text: str) -> str:
    return re.sub(r"[$ :]", r"$\g<0>", text)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    build, root = Path(sys.argv[1]), Path(sys.argv[2])
    checks = {
        escaped(os.path.relpath(source, root)): (escaped(source), escaped(shlex.join(compiler)))
        for source, compiler in joined_sources(build)
    }
    if not checks:
        sys.exit(f"{build}/compile_commands.json names no unity file, so nothing would be checked.")
    (build / "alone").mkdir(exist_ok=True)
    with (build / "alone" / "build.ninja").open("w") as file:
        file.write(RULE)
        for name, (source, compiler) in checks.items():
            file.write(f"build {name}: check {source}\n  compiler = {compiler}\n")


if __name__ == "__main__":
    main()
