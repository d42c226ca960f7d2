"""Phase retrieval from near-field X-ray holograms.

Each function runs the command of its name, for which the `phaseret` binary must be on the PATH.

    result = phaseret.reconstruct(hologram, fresnel_number=0.005, flat=flats, dark=darks)
    result.phase, result.report["converged"]
"""

from ._batch import FailedViewsError, batch
from ._errors import BinaryNotFoundError, PhaseretError, PhaseretWarning, UsageError
from ._focus import Focus, UnclearFocusError, focus
from ._reconstruct import Reconstruction, reconstruct
from ._reports import FocusReport, Report, SlicesReport, VolumeReport
from ._scan import Scan, View
from ._slices import Slices, slices
from ._volume import Volume, volume

__all__ = [
    "BinaryNotFoundError",
    "FailedViewsError",
    "Focus",
    "FocusReport",
    "PhaseretError",
    "PhaseretWarning",
    "Reconstruction",
    "Report",
    "Scan",
    "Slices",
    "SlicesReport",
    "UnclearFocusError",
    "UsageError",
    "View",
    "Volume",
    "VolumeReport",
    "batch",
    "focus",
    "reconstruct",
    "slices",
    "volume",
]
