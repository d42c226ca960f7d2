"""The Fresnel number from the data."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

from ._arguments import path_text
from ._errors import PhaseretError
from ._folder import Folder, bytes_if_written
from ._process import EXIT_FAILED
from ._reports import FocusReport
from ._types import (
    Channel, FlatModel, Image, Images, Integer, Light, Number, Numbers, PathName, Quantities, Quantity, Region, Sign,
)


@dataclass(frozen=True)
class Focus:
    """The refined geometry, per detector pixel as `reconstruct` takes it."""

    report: FocusReport
    figure: bytes | None = field(repr=False)
    """The criterion as a PNG, which a notebook shows. None if `output` names another format."""
    warnings: tuple[str, ...]

    @property
    def fresnel_numbers(self) -> list[float]:
        """One for each distance. Those of an astigmatic beam are the horizontal ones."""
        return [self._number(index) for index in range(len(self.report["holograms"]))]

    @property
    def fresnel_number(self) -> float:
        """That of the first distance."""
        return self._number(0)

    def _number(self, index: int) -> float:
        number = self.report["holograms"][index]["fresnel_number"]
        if number is None:
            raise PhaseretError(f"hologram {index} has no clear optimum: see .report['holograms']")
        return number

    def _repr_png_(self) -> bytes | None:
        return self.figure


class UnclearFocusError(PhaseretError):
    """A hologram has no clear optimum. `result` has the figure, and the findings for the others."""

    result: Focus


def focus(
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
    saturation: Number | None = None,
    channel: Channel | None = None,
    roi: Region | None = None,
    bin: Integer | None = None,
    blur: Number | None = None,
    noise_blur: Number | None = None,
    delta_beta: Number | None = None,
    beta_delta: Number | None = None,
    sign: Sign | None = None,
    light: Light | None = None,
    flat_model: FlatModel | None = None,
    photons: Number | None = None,
    threads: Integer | None = None,
    output: PathName | None = None,
    force: bool | None = None,
) -> Focus:
    """Refines a Fresnel number or distance that is up to 20% off.

    The holograms are given as to `reconstruct`, and the keywords are the flags of `phaseret focus --help`.
    `output` is a PNG, PDF or SVG file for the plot.

    Raises UnclearFocusError if a hologram has no clear optimum.
    """
    keywords = dict(locals())
    with Folder(None) as folder:
        plot = folder.path / "focus.png" if output is None else Path(path_text("output", output))
        outcome = folder.run("focus", {**keywords, "json": True, "output": plot})
        if outcome.code != EXIT_FAILED or not outcome.stdout:
            outcome.check()
        figure = bytes_if_written(plot) if plot.suffix.lower() == ".png" else None
    result = Focus(json.loads(outcome.stdout), figure, outcome.warnings)
    if not all(finding["clear"] for finding in result.report["holograms"]):
        error = UnclearFocusError(outcome.complaint)
        error.result = result
        raise error
    outcome.check()
    return result
