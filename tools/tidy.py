"""Runs clang-tidy on every C and C++ source, with the flags of a configured build.

    python3 tools/tidy.py BUILD_FOLDER [UNIT]...

Nearly all of clang-tidy's time goes to the libraries' headers, so sources are joined into a few
units that read those headers once. Names local to a file must therefore be unique in their unit,
unless the file opens no namespace and can be given one of its own.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = re.compile(r'^#include ([<"])(.+)[>"]', re.MULTILINE)
NEEDS_GLOBAL_SCOPE = re.compile(r"^(namespace [\w:]+ \{|void\* operator)", re.MULTILINE)


def unit_of(source: Path) -> str:
    top, folder = source.parts[:2]
    if source.suffix == ".c":
        return str(source)
    if top == "framework" and folder == "data":
        return "readers"  # their namespace has names that the filter has too
    if top in ("framework", "tools"):
        return "framework"
    return "tests" if top == "tests" else "plugins"


def build_flags(build: Path) -> list[str]:
    """Every include folder of the build, and the first definition of each macro."""
    flags: dict[str, str] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for word in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
            if word.startswith(("-I", "-isystem", "-D")) and "abi_version" not in word:
                flags.setdefault(word.partition("=")[0], word)
    return [flag for flag in flags.values() if flag != "-DNDEBUG"]


def joined(sources: list[Path]) -> str:
    headers: list[str] = []
    bodies: list[str] = []
    for number, source in enumerate(sources):
        path = ROOT / source
        text = path.read_text()
        body = f'#include "{path}"  // NOLINT(bugprone-suspicious-include)'
        if not NEEDS_GLOBAL_SCOPE.search(text):
            for opening, name in INCLUDE.findall(text):
                if name.endswith((".cpp", "placer/tuned.hpp")):
                    continue  # a tuned kernel's plain form stays in the kernel's namespace
                beside = path.parent / name
                local = opening == '"' and beside.exists()
                headers.append(f'#include "{beside}"' if local else f"#include <{name}>")
            body = f"namespace file_{number} {{\n{body}\n}}"
        renamed = ("main", "placer_plugin")
        bodies += [f"#define {name} {name}_{number}" for name in renamed]
        bodies += ['#pragma push_macro("PLACER_EXPORT")', body]
        bodies += ['#pragma pop_macro("PLACER_EXPORT")', *(f"#undef {name}" for name in renamed)]
    return "\n".join(headers + bodies) + "\n"


def check(name: str, sources: list[Path], build: Path, flags: list[str]) -> bool:
    unit = ROOT / sources[0]
    if unit.suffix == ".cpp":
        unit = build / "tidy" / f"{name}.cpp"
        unit.parent.mkdir(exist_ok=True)
        unit.write_text(joined(sources))
        flags = [*flags, "-std=c++20", "-march=native"]
    started = time.monotonic()
    done = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", unit, "--", *flags],
        capture_output=True,
        text=True,
        check=False,
    )
    findings = done.stdout + done.stderr if done.returncode != 0 else ""
    print(f"{findings}clang-tidy {name}: {time.monotonic() - started:.0f} s", flush=True)
    return done.returncode == 0


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    build, chosen = Path(sys.argv[1]).resolve(), sys.argv[2:]
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.c", "*.cpp"]
    units: dict[str, list[Path]] = defaultdict(list)
    for line in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        units[unit_of(Path(line))].append(Path(line))
    if unknown := set(chosen) - set(units):
        sys.exit(f"No unit {', '.join(unknown)}; there are {', '.join(units)}")
    names = sorted(chosen or units, key=lambda name: -len(units[name]))
    flags = build_flags(build)
    with ThreadPoolExecutor(int(os.environ.get("PLACER_JOBS", os.cpu_count() or 1))) as pool:
        passed = list(pool.map(lambda name: check(name, units[name], build, flags), names))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
