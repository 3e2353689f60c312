"""Byte-compiles the checkout for an editable install, as pip does for any other install.

Where PYTHONDONTWRITEBYTECODE is set, as in many containers, doxac would otherwise compile its own
source on every start, which takes longer than all the rest of a small build.
"""

import compileall
import os
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ByteCompile(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            compileall.compile_dir(os.path.join(self.root, "doxac"), quiet=1)
