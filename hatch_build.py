"""Compiles the Japanese catalogue, and PICOLA's inner loop where there is a C compiler.

Without a compiler, NumPy does PICOLA's work.
"""

import os
import shlex
import subprocess
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCE, LIBRARY = "broadcastd/dsp/picola.c", "broadcastd/dsp/libpicola.so"
CATALOGUE, COMPILED = "broadcastd/translation/ja.po", "broadcastd/translation/ja.mo"
# A fused multiply-add would round otherwise than NumPy does.
FLAGS = ("-O3", "-ffp-contract=off", "-shared", "-fPIC")


class Compile(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        self._scratch = TemporaryDirectory()  # it lasts as long as the build
        in_place = version == "editable"
        if in_place:  # an editable install reads ja.po itself
            build_data["dependencies"].append("babel>=2.16")
        else:
            build_data["force_include"][self._compile_catalogue()] = COMPILED
        library = Path(self.root, LIBRARY) if in_place else Path(self._scratch.name, "library")
        compiler = shlex.split(os.environ.get("CC", "cc"))
        try:
            subprocess.run(
                [*compiler, *FLAGS, SOURCE, "-o", library, "-lm"], cwd=self.root, check=True
            )
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"PICOLA is not compiled, and will be slower: {error}")
            return
        if not in_place:
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
            build_data["force_include"][str(library)] = LIBRARY

    def _compile_catalogue(self) -> str:
        compiled = Path(self._scratch.name, "ja.mo")
        with Path(self.root, CATALOGUE).open("rb") as source, compiled.open("wb") as target:
            write_mo(target, read_po(source))
        return str(compiled)
