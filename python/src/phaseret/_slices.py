"""Slices of a scan."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

from ._arguments import path_text
from ._folder import Folder
from ._reports import SlicesReport
from ._scan import Scan
from ._types import Angles, Filter, Float32Array, Integer, Integers, Number, PathName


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
    rows: Integers | None = None,
    axis: Number | None = None,
    angles: Angles | None = None,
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
    """
    keywords = dict(locals())
    keywords["scan"] = path_text("scan", scan.folder if isinstance(scan, Scan) else scan)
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
