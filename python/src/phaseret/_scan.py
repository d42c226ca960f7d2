"""Reads the folder of a scan."""

from __future__ import annotations

import csv
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ._errors import PhaseretError
from ._folder import Folder, bytes_if_written
from ._process import Outcome
from ._types import Float32Array

_UNFINISHED = "wait for its other shards or jobs to end, or run it again"


@dataclass(frozen=True)
class View:
    """A row of summary.csv. What is unknown is None."""

    view: int
    """The position in the whole scan."""
    status: str
    """One of "done", "failed" and "pending"."""
    angle_deg: float | None
    converged: bool | None
    deviance: float | None
    outlier: str
    warnings: tuple[str, ...]
    error: str
    row: Mapping[str, str] = field(repr=False)
    """Every column, as text."""


class Scan:
    """The folder of a scan, whose files are read when first asked for.

    A temporary folder is removed by `close`, at the end of a `with` block, or when the scan is no
    longer referred to. Arrays that were taken from it stay usable.
    """

    def __init__(self, folder: Folder, outcome: Outcome, stacked: bool, drawn: bool) -> None:
        self._folder = folder
        self._stacked = stacked
        self._drawn = drawn
        self._selection = _read_selection(folder.path)
        self.warnings = outcome.warnings
        self.message = outcome.stdout
        """What the command printed: its summary, the jobs it submitted, or the script of print_script."""

    @property
    def folder(self) -> Path:
        if self._folder.temporary and not self._folder.path.exists():
            raise PhaseretError("this scan's temporary folder was removed: give batch an output= to keep it")
        if _read_selection(self._folder.path) != self._selection:
            raise PhaseretError(f"a later run changed the scan in {self._folder.path}: use the result of that run")
        return self._folder.path

    @cached_property
    def views(self) -> tuple[View, ...]:
        """The chosen views, in the order of `phase`."""
        return tuple(self._summary[row] for row in self._chosen_rows)

    @cached_property
    def _summary(self) -> tuple[View, ...]:
        """Also has the views of earlier calls, as the stack does."""
        try:
            with (self.folder / "summary.csv").open(encoding="utf-8", newline="") as file:
                views = tuple(_view(row) for row in csv.DictReader(file))
        except FileNotFoundError:
            views = ()
        # Until the last shard or job ends, the folder has the summary of an earlier range.
        if self._selection is None or not {view.view for view in views}.issuperset(self._selection.views):
            raise PhaseretError(f"the scan in {self.folder} has no summary of the chosen views yet: {_UNFINISHED}")
        return views

    @property
    def _chosen_rows(self) -> list[int]:
        chosen = self._selection.views if self._selection else range(0)
        return [row for row, view in enumerate(self._summary) if view.view in chosen]

    @cached_property
    def phase(self) -> Float32Array:
        """In radians, of shape (views, rows, columns), memory-mapped and read-only. A failed view is NaN."""
        if self._only_absorbs():
            raise PhaseretError("with delta_beta=0 the scan has no phase: use .absorption")
        return self._stack("phase.npy")

    @cached_property
    def absorption(self) -> Float32Array | None:
        """Like `phase` with delta_beta=0, read into memory for a mixed material, and otherwise None."""
        if self._only_absorbs():
            return self._stack("absorption.npy")
        images = self.folder / "absorption"
        if not any(images.glob("[0-9]*")):
            return None
        if any(images.glob("[0-9]*.tiff")):
            raise PhaseretError(f"NumPy cannot read the TIFF files in {images}: open them with tifffile")
        manifest = json.loads((self.folder / "batch/manifest.json").read_bytes())
        stack = np.full((len(self.views), manifest["rows"], manifest["columns"]), np.nan, np.float32)
        for image, view in zip(stack, self.views):
            if view.status == "done":
                image[:] = np.load(images / f"{view.view:06}.npy")
        return stack

    @property
    def figure(self) -> bytes | None:
        """The overview as a PNG, which a notebook shows. None while the scan is unfinished."""
        try:
            return bytes_if_written(self.folder / "overview.png") if self._drawn and self.views else None
        except PhaseretError:
            return None

    def close(self) -> None:
        """Removes the folder, if it is temporary."""
        self._folder.close()

    def __enter__(self) -> Scan:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _repr_png_(self) -> bytes | None:
        return self.figure

    def __repr__(self) -> str:
        return f"<Scan in {self._folder.path}, warnings: {len(self.warnings)}>"

    def _only_absorbs(self) -> bool:
        return "absorption_mean" in self.views[0].row

    def _stack(self, name: str) -> Float32Array:
        # A stack that this call did not ask for may be left from other views.
        if not self._stacked:
            raise PhaseretError("the views were not stacked: call batch again with stack=True")
        path = self.folder / name
        if path.exists() and all(view.status != "pending" for view in self._summary):
            stack: Float32Array = np.load(path, mmap_mode="r")
            if len(stack) == len(self._summary):
                return _frames(stack, self._chosen_rows)
        raise PhaseretError(f"the scan in {self.folder} has no stack of the chosen views: {_UNFINISHED}")


@dataclass(frozen=True)
class _Selection:
    """Tells a scan from one that `force` or other `views` have put in its place."""

    scan_id: str
    views: range


def _read_selection(folder: Path) -> _Selection | None:
    written = bytes_if_written(folder / "batch/manifest.json")
    if written is None:
        return None
    manifest = json.loads(written)
    # A scan that is chosen whole need not have this file. In it, 0 is the default.
    chosen = json.loads(bytes_if_written(folder / "batch/selected.json") or "{}")
    part = slice(*(chosen.get(key) or None for key in ("start", "stop", "step")))
    return _Selection(manifest["id"], range(manifest["views"])[part])


def _frames(stack: Float32Array, rows: list[int]) -> Float32Array:
    """Stays memory-mapped if the rows are evenly spaced."""
    step = rows[1] - rows[0] if len(rows) > 1 else 1
    if rows == list(range(rows[0], rows[-1] + 1, step)):
        return stack[rows[0]:rows[-1] + 1:step]
    frames = stack[rows]
    frames.flags.writeable = False
    return frames


def _view(row: Mapping[str, str]) -> View:
    return View(
        view=int(row["view"]),
        status=row["status"],
        angle_deg=float(row["angle_deg"]) if row["angle_deg"] else None,
        converged=row["converged"] == "true" if row["converged"] else None,
        deviance=float(row["deviance"]) if row["deviance"] else None,
        outlier=row["outlier"],
        warnings=tuple(filter(None, row["warnings"].split(" | "))),
        error=row["error"],
        row=row,
    )
