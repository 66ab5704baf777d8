"""The roots of tools/check-debian and tools/check-arm, with a stand-in for debootstrap."""

import os
import shutil
import signal
import subprocess

import pytest
from conftest import ROOT
from projects import shell

pytestmark = pytest.mark.skipif(
    os.getuid() != 0
    or subprocess.run("unshare --mount --pid --fork true", shell=True, check=False).returncode != 0,
    reason="needs root, and namespaces",
)

# It leaves a folder of the user's mounted in the root, as an interrupted debootstrap leaves /proc.
DEBOOTSTRAP = """#!/bin/sh -e
mkdir -p "$3/etc/dpkg/dpkg.cfg.d" "$3/var/tmp" "$3/mounted"
mount --bind "$PRECIOUS" "$3/mounted"
echo "bootstrapped $2 $4"
eval "$THEN"
"""
SCRIPT = """#!/bin/bash
set -euo pipefail
source "$(dirname -- "$0")/debian-root.sh"
read_root_options "$@"
open_root
copy_checkout
"""


class Checkout:
    def __init__(self, folder):
        self.folder, self.roots = folder / "a checkout", folder / "roots"
        self.precious = folder / "precious" / "file"
        self.script = self.folder / "tools" / "script"
        shutil.copytree(ROOT / "tools", self.folder / "tools")
        for made in (self.roots, self.precious.parent):
            made.mkdir()
        self.precious.touch()
        for file, text in ((self.script, SCRIPT), (folder / "debootstrap", DEBOOTSTRAP)):
            file.write_text(text)
            file.chmod(0o755)
        shell("git", "init", self.folder)
        self.environment = os.environ | {
            "PATH": f"{folder}:{os.environ['PATH']}",
            "PLACER_NO_INSTALL": "1",
            "PRECIOUS": str(self.precious.parent),
            "TMPDIR": str(self.roots),
        }

    def run(self, *arguments, status=0, then=""):
        return shell(self.script, *arguments, status=status, env=self.environment | {"THEN": then})

    def is_tidy(self):
        mounted = str(self.roots) in shell("findmnt", "--list")
        return self.precious.exists() and not mounted and not any(self.roots.iterdir())


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.mark.parametrize("status", [0, 3])
def test_root_is_deleted_but_not_what_was_mounted_in_it(checkout, status):
    printed = checkout.run("--mirror", "file:/here", "forky", status=status, then=f"exit {status}")
    assert "bootstrapped forky file:/here" in printed
    assert checkout.is_tidy()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signal_leaves_no_root_and_no_process(checkout, stop):
    environment = checkout.environment | {"THEN": "sleep 100"}
    words = ["env", "--default-signal", checkout.script]
    with subprocess.Popen(words, env=environment, stderr=subprocess.PIPE, text=True) as script:
        assert "bootstrapped" in script.stderr.readline()
        script.send_signal(stop)
        # The pipe closes only when the `sleep` has gone too.
        script.communicate(timeout=60)
    assert script.returncode != 0 and checkout.is_tidy()


def test_kept_root_gets_only_the_changes(checkout):
    kept = checkout.roots / "kept"
    for name in ("same", "edited", "deleted"):
        (checkout.folder / name).write_text("old")
    shell("git", "-C", checkout.folder, "add", ".")
    checkout.run("--root", kept)
    copy = kept / "placer"
    (copy / "build").mkdir()
    for name in ("same", "edited"):
        os.utime(copy / name, (1, 1))
    (checkout.folder / "edited").write_text("new")
    (checkout.folder / "deleted").unlink()

    assert "bootstrapped" not in checkout.run("--root", kept)
    assert (copy / "same").stat().st_mtime == 1 < (copy / "edited").stat().st_mtime
    assert (copy / "edited").read_text() == "new"
    assert (copy / "build").exists() and not (copy / "deleted").exists()
    assert "not a root" in checkout.run("--root", kept, "bookworm", status=2)


def test_folder_with_other_files_is_refused_and_left_alone(checkout):
    assert "not empty" in checkout.run("--root", checkout.precious.parent, status=2)
    assert "outside the checkout" in checkout.run("--root", checkout.folder / "root", status=2)
    assert checkout.is_tidy()
