"""Slices of a scan."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._arguments import path_text
from ._errors import UsageError
from ._folder import Folder, bytes_if_written
from ._items import items, single
from ._reports import SlicesReport
from ._scan import Scan
from ._types import Angles, AngleUnit, Filter, Float32Array, Integer, Number, PathName, Rows


@dataclass(frozen=True, eq=False, repr=False)
class Slices:
    """Back-projected rows of a scan, in memory."""

    slices: Float32Array
    """Of shape (slice, row, column). report["quantity"] says what the values are."""
    report: SlicesReport
    figure: bytes
    """A PNG, which a notebook shows."""
    warnings: tuple[str, ...]
    output: Path | None

    def _repr_png_(self) -> bytes:
        return self.figure

    def __repr__(self) -> str:
        return f"<Slices of {self.report['quantity']} at rows {self.report['rows']}, warnings: {len(self.warnings)}>"


def slices(
    scan: Scan | PathName,
    *,
    rows: Rows | None = None,
    axis: Number | None = None,
    tilt: Number | None = None,
    pin_shifts: bool | None = None,
    angles: Angles | None = None,
    angle_unit: AngleUnit | None = None,
    filter: Filter | None = None,
    rings: bool | None = None,
    tiff: bool | None = None,
    threads: Integer | None = None,
    output: PathName | None = None,
    force: bool | None = None,
    quiet: bool | None = None,
) -> Slices:
    """Back-projects a few rows of a scan, as for a parallel beam.

    `scan` is what `batch` returned, or its folder. The keywords are the flags of `phaseret slices --help`.
    `rows` may mix numbers, slices and ranges, as in [3, np.s_[10:20], "0:96:8"].
    """
    keywords = dict(locals())
    keywords["scan"] = path_text("scan", scan.folder if isinstance(scan, Scan) else scan)
    if rows is not None and not isinstance(rows, str):
        keywords["rows"] = _rows(rows, Path(keywords["scan"]))
    with Folder(output) as folder:
        outcome = folder.run("slices", keywords)
        outcome.check()
        return Slices(
            slices=folder.array("slices.npy"),
            report=json.loads((folder.path / "slices.json").read_bytes()),
            figure=(folder.path / "slices.png").read_bytes(),
            warnings=outcome.warnings,
            output=folder.lasting_path,
        )


def _rows(index: object, scan: Path) -> object:
    """Spells out slices, masks and rows that count from the end. The command judges all else."""
    manifest = bytes_if_written(scan / "batch/manifest.json")
    if manifest is None:
        return None  # The command says why this is no scan.
    height = json.loads(manifest)["rows"]
    parts = items("rows", index)
    if len(parts) == height and all(isinstance(single(part), bool) for part in parts):
        parts = [row for row, chosen in enumerate(parts) if chosen]
    rows: list[object] = []
    for part in parts:
        rows += range(height)[part] if isinstance(part, slice) else np.ravel(np.array(part, object)).tolist()
    if not rows:
        raise UsageError(f"rows selects none of the {height} rows of the scan's images")
    return [row + height if isinstance(row, int) and -height <= row < 0 else row for row in map(single, rows)]
