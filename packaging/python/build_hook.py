"""Puts the SQLite extension's library into the wheel. Cargo builds it, unless $ZTEXT_LIBRARY names a built one."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = Path(os.environ.get("ZTEXT_LIBRARY") or self._build_library())
        build_data["force_include"][str(library)] = f"ztext/lib/ztext{library.suffix}"
        # SQLite loads the library, not Python, so one wheel serves every Python of a platform.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def _build_library(self) -> str:
        if not shutil.which("cargo"):
            raise RuntimeError("building ztext needs Rust (cargo), a C compiler and libclang; its wheel needs none")
        command = ["cargo", "build", "--locked", "--release", "-p", "ztext-sqlite"]
        command += ["--message-format=json-render-diagnostics"]
        messages = map(json.loads, subprocess.check_output(command, cwd=self.root).splitlines())
        built = (message for message in messages if message.get("target", {}).get("name") == "ztext_sqlite")
        files: list[str] = next(message["filenames"] for message in built if "filenames" in message)
        return next(file for file in files if file.endswith((".so", ".dylib", ".dll")))
