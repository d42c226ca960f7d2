"""The folder that a command writes to."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from . import _process
from ._arguments import command_line, path_text
from ._inputs import Inputs
from ._types import Float32Array, PathName


class Folder:
    """The user's output folder, or a temporary one that lasts until it is closed or no longer referred to."""

    def __init__(self, output: PathName | None) -> None:
        self.temporary = output is None
        if output is None:
            self.path = Path(tempfile.mkdtemp(prefix="phaseret-")).absolute()
            weakref.finalize(self, _remove, self.path, os.getpid())
        else:
            self.path = Path(path_text("output", output)).absolute()

    def run(self, command: str, keywords: Mapping[str, object]) -> _process.Outcome:
        """Runs the command. Arrays are saved in the folder, so that its settings.toml can repeat the run."""
        binary = _process.find_binary()
        inputs = Inputs(self.path / "inputs")
        succeeded = False
        try:
            arguments = command_line({**keywords, "output": keywords["output"] or self.path}, inputs)
            outcome = _process.run([binary, command, *arguments])
            succeeded = outcome.code == 0
            return outcome
        finally:
            if not succeeded:
                inputs.discard_unless_named_in(self.path / "settings.toml")

    @property
    def lasting_path(self) -> Path | None:
        return None if self.temporary else self.path

    def array(self, name: str) -> Float32Array:
        array: Float32Array = np.load(self.path / name)
        return array

    def array_if_written(self, name: str) -> Float32Array | None:
        return self.array(name) if (self.path / name).exists() else None

    def close(self) -> None:
        if self.temporary:
            shutil.rmtree(self.path, ignore_errors=True)

    def __enter__(self) -> Folder:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type[Folder], tuple[Path]]:
        if self.temporary:
            raise TypeError("a scan in a temporary folder cannot leave its process: give batch an output=")
        return Folder, (self.path,)


def bytes_if_written(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _remove(path: Path, owner: int) -> None:
    # A forked worker must not take the folder from its parent.
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)
