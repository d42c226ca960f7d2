"""Checked by mypy, and never run. It reports an ignore that is not needed, so each marks a mistake that it finds."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import phaseret


def right(frame: NDArray[np.uint16], flats: list[NDArray[np.float32]], darks: list[Path]) -> NDArray[np.float32]:
    number: float = phaseret.focus(frame, fresnel_number=np.float32(0.01)).fresnel_number
    result = phaseret.reconstruct(frame, flat=flats, dark=darks, mask=frame > 9, fresnel_number=[number])
    scan = phaseret.batch("*.tif", flat=[flats, flats], roi=np.s_[1:, :9], angles=(0, 179.5), distance=["1m", "2m"])
    phaseret.batch(Path().glob("*.tif"), roi=np.s_[..., 8:56], angles=np.arange(12))
    phaseret.slices(scan, rows=np.s_[20:24], axis=np.array([31.5]))
    phaseret.slices(scan, rows=[3, np.s_[10:20], "0:96:8"])
    if phaseret.volume("scan.nx", delta_beta=300, views=np.s_[::3]).report["converged"]:
        return phaseret.volume(flats, fresnel_number=0.01, angles=(0, 179)).volume
    return result.phase if result.report["converged"] else phaseret.slices(scan, rows=[1, 2]).slices


def wrong(frame: NDArray[np.uint16]) -> None:
    phaseret.reconstruct(frame, method="newton")  # type: ignore[arg-type]
    phaseret.reconstruct(frame, energy=11)  # type: ignore[arg-type]
    phaseret.reconstruct(frame, bin=1.5)  # type: ignore[arg-type]
    phaseret.focus(frame, weight=1)  # type: ignore[call-arg]
    phaseret.reconstruct(frame).report["convergd"]  # type: ignore[typeddict-item]
    phaseret.volume(frame, material="mixed")  # type: ignore[arg-type]
