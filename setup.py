"""Builds the wheel, which holds both the native module and the command.

One call of cargo builds the two, since separate calls would each compile the whole library.
"""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext

# A wheel cannot hold links, so each mapper and reducer starts the one program under its own name.
LAUNCHER = '#!/usr/bin/env bash\nexec -a "${0##*/}" "$(dirname "$0")/mrgraph" "$@"\n'


@cache
def built() -> dict[str, str]:
    """The files that cargo made, by their kind."""
    profile = os.environ.get("MRGRAPH_PROFILE", "release")
    cargo = ["cargo", "build", "--locked", "--workspace", "--lib", "--bin=mrgraph"]
    cargo += [f"--profile={profile}", "--message-format=json-render-diagnostics"]
    if shutil.which("cargo") is None:
        raise SystemExit("building mrgraph needs Rust; install it, or install a finished wheel")
    messages = subprocess.check_output(cargo, env={**os.environ, "PYO3_PYTHON": sys.executable})
    made = (json.loads(line) for line in messages.splitlines())
    return {one["target"]["kind"][0]: one["filenames"][0] for one in made if "filenames" in one}


class BuildModule(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        path = Path(self.get_ext_fullpath(extension.name))
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(built()["cdylib"], path)


class BuildCommand(Command):  # type: ignore[misc]
    def initialize_options(self) -> None:
        self.build_dir = self.executable = None

    def finalize_options(self) -> None:
        self.set_undefined_options("build", ("build_scripts", "build_dir"))

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        folder = Path(str(self.build_dir))
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        shutil.copy(built()["bin"], folder / "mrgraph")
        for source in Path("bin").glob("*-*.rs"):
            (folder / source.stem).write_text(LAUNCHER)
            (folder / source.stem).chmod(0o755)


setup(
    ext_modules=[Extension("mrgraph._native", [], py_limited_api=True)],
    scripts=["mrgraph"],
    cmdclass={"build_ext": BuildModule, "build_scripts": BuildCommand},
)
