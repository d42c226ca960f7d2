"""The phase of one view."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

from ._folder import Folder, bytes_if_written
from ._reports import Report
from ._types import (
    Channel, Edges, FlatModel, Float32Array, Format, Image, Images, Integer, Light, Material, Method, Number, Numbers,
    PathName, Penalty, Quantities, Quantity, Region, Sign,
)


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """The files of a result, in memory. What the command did not write is None."""

    phase: Float32Array
    """In radians, positive in matter."""
    absorption: Float32Array | None
    """-ln of the transmitted amplitude, if it was fitted or with delta_beta=0."""
    model: Float32Array
    """The counts that the phase predicts."""
    counts: Float32Array
    """The calibrated holograms in photons. NaN marks an unmeasured pixel."""
    beam_amplitude: Float32Array | None
    """With beam_phase, the illumination, if the fit took the flats for a wave."""
    beam_phase: Float32Array | None
    report: Report
    figure: bytes | None
    """A PNG, which a notebook shows."""
    warnings: tuple[str, ...]
    output: Path | None

    def _repr_png_(self) -> bytes | None:
        return self.figure

    def __repr__(self) -> str:
        rows, columns = self.phase.shape
        fit = "converged" if self.report["converged"] else "not converged"
        return f"<Reconstruction of {rows} x {columns} pixels, {fit}, warnings: {len(self.warnings)}>"


def reconstruct(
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
    material: Material | None = None,
    delta_beta: Number | None = None,
    beta_delta: Number | None = None,
    sign: Sign | None = None,
    min_phase: Number | None = None,
    max_phase: Number | None = None,
    support: Image | None = None,
    empty_beam: Edges | None = None,
    method: Method | None = None,
    penalty: Penalty | None = None,
    light: Light | None = None,
    flat_model: FlatModel | None = None,
    absorption: bool | None = None,
    photons: Number | None = None,
    weight: Number | None = None,
    threads: Integer | None = None,
    format: Format | None = None,
    output: PathName | None = None,
    force: bool | None = None,
    quiet: bool | None = None,
    no_figure: bool | None = None,
) -> Reconstruction:
    """Retrieves the phase of one view.

    `holograms` is an array, file, folder or pattern, or a list of them, with a frame for each distance.
    Give `fresnel_number`, or `energy`, `pixel_size` and `distance` with their units, as in "11keV".

    The keywords are the flags of `phaseret reconstruct --help`, and None leaves a flag out.
    A list of flats or darks repeats the flag: with as many items as distances, each belongs to its distance.
    Without `output`, nothing stays on disk.

    Raises UsageError for a bad keyword, and PhaseretError if the work fails. A poor fit only warns.
    """
    keywords = dict(locals())
    with Folder(output) as folder:
        outcome = folder.run("reconstruct", keywords)
        outcome.check()
        return Reconstruction(
            phase=folder.array("phase.npy"),
            absorption=folder.array_if_written("absorption.npy"),
            model=folder.array("model.npy"),
            counts=folder.array("counts.npy"),
            beam_amplitude=folder.array_if_written("beam_amplitude.npy"),
            beam_phase=folder.array_if_written("beam_phase.npy"),
            report=json.loads((folder.path / "report.json").read_bytes()),
            figure=bytes_if_written(folder.path / "figure.png"),
            warnings=outcome.warnings,
            output=folder.lasting_path,
        )
