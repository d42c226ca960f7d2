"""One volume from all views of a scan."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ._arguments import row_range
from ._batch import scan_keywords
from ._folder import Folder, bytes_if_written
from ._reports import VolumeReport
from ._types import (
    Angles, AngleUnit, Channel, FlatModel, Float32Array, Image, Images, Integer, Method, Number, Numbers, PathName,
    Quantities, Quantity, Region, Sign, StackOrder, SupportsArray, Views, VolumeMaterial,
)


@dataclass(frozen=True, eq=False, repr=False)
class Volume:
    """A reconstructed scan, in memory."""

    volume: Float32Array
    """Of shape (row, y, x). report["quantity"] says what the values are."""
    report: VolumeReport
    figure: bytes | None
    """A PNG, which a notebook shows."""
    warnings: tuple[str, ...]
    output: Path | None

    def _repr_png_(self) -> bytes | None:
        return self.figure

    def __repr__(self) -> str:
        return f"<Volume of {self.report['quantity']}, shape {self.volume.shape}, warnings: {len(self.warnings)}>"


def volume(
    holograms: Images | None = None,
    *,
    config: PathName | None = None,
    fresnel_number: Numbers | None = None,
    energy: Quantity | None = None,
    wavelength: Quantity | None = None,
    pixel_size: Quantities | None = None,
    distance: Quantities | None = None,
    source_distance: Quantities | None = None,
    fresnel_number_y: Numbers | None = None,
    parallel_beam: bool | None = None,
    hdf5_frames: str | None = None,
    hdf5_keys: str | None = None,
    hdf5_angles: str | None = None,
    frame: Integer | None = None,
    stack_order: StackOrder | None = None,
    horizontal_axis: bool | None = None,
    flat: Images | None = None,
    flat_after: Images | None = None,
    dark: Images | None = None,
    no_scan_flats: bool | None = None,
    no_scan_darks: bool | None = None,
    gain: Number | None = None,
    mask: Image | None = None,
    beam_drift: Number | str | None = None,
    saturation: Number | None = None,
    channel: Channel | None = None,
    roi: Region | None = None,
    bin: Integer | None = None,
    blur: Number | None = None,
    noise_blur: Number | None = None,
    autofocus: bool | None = None,
    no_align: bool | None = None,
    material: VolumeMaterial | None = None,
    delta_beta: Number | None = None,
    beta_delta: Number | None = None,
    sign: Sign | None = None,
    method: Method | None = None,
    flat_model: FlatModel | None = None,
    photons: Number | None = None,
    weight: Number | None = None,
    threads: Integer | None = None,
    output: PathName | None = None,
    force: bool | None = None,
    quiet: bool | None = None,
    no_figure: bool | None = None,
    shifts: PathName | SupportsArray | Iterable[Sequence[Number]] | None = None,
    views: Views | None = None,
    angles: Angles | None = None,
    angle_unit: AngleUnit | None = None,
    axis: Number | None = None,
    tilt: Number | None = None,
    pin_shifts: bool | None = None,
    keep_views: bool | None = None,
    rows: Integer | slice | range | str | None = None,
    tiff: bool | None = None,
    zarr: bool | None = None,
    scratch: PathName | None = None,
) -> Volume:
    """Fits one volume to the counts of all views of a scan.

    `holograms`, `angles` and `shifts` are given as to `batch`. The keywords are the flags of `phaseret volume --help`.
    `rows` is one row, or a range such as np.s_[100:120]. A call that was stopped resumes only if it names an `output`.
    Use the command itself for --slurm.
    """
    keywords = scan_keywords(locals())
    keywords["slurm"] = False  # A settings file may ask for it, but the volume is wanted now.
    if rows is not None:
        keywords["rows"] = row_range(rows)
    with Folder(output) as folder:
        outcome = folder.run("volume", keywords)
        outcome.check()
        return Volume(
            volume=folder.array("volume.npy"),
            report=json.loads((folder.path / "report.json").read_bytes()),
            figure=bytes_if_written(folder.path / "figure.png"),
            warnings=outcome.warnings,
            output=folder.lasting_path,
        )
