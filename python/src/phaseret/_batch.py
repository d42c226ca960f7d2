"""The phase of every view of a scan."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ._arguments import IMAGES
from ._errors import PhaseretError, UsageError
from ._folder import Folder
from ._items import image_items, items, listed
from ._process import EXIT_SOME_VIEWS_FAILED
from ._scan import Scan
from ._types import (
    Angles, AngleUnit, Channel, Edges, FlatModel, Format, Image, Images, Integer, Light, MassScaling, Material, Method,
    Number, Numbers, PathName, Penalty, Quantities, Quantity, Region, Shard, Sign, StackOrder, SupportsArray, Views,
)

_PER_DISTANCE = ("fresnel_number", "pixel_size", "distance", "source_distance")


class FailedViewsError(PhaseretError):
    """Some views failed. `result` is the scan with all others, and its `views` say why."""

    result: Scan


def batch(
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
    shifts: PathName | SupportsArray | Iterable[Sequence[Number]] | None = None,
    mass_scaling: MassScaling | None = None,
    views: Views | None = None,
    shard: Shard | None = None,
    gather: bool | None = None,
    stack: bool = True,
    nxtomo: bool | None = None,
    leave_stacks: bool | None = None,
    angles: Angles | None = None,
    angle_unit: AngleUnit | None = None,
    follow: bool | None = None,
    expect: Integer | None = None,
    idle: Quantity | None = None,
    slurm: bool | None = None,
    tasks: Integer | None = None,
    sbatch: str | Sequence[str] | None = None,
    print_script: bool | None = None,
) -> Scan:
    """Retrieves the phase of every view of a scan.

    `holograms` is an array of shape (views, rows, columns), a file, folder or pattern. The items of a
    list are joined if there is one distance, and are otherwise one for each distance.

    The keywords are the flags of `phaseret batch --help`, but `stack` is on, since `Scan.phase` reads it.
    An array of `shifts` has a row for each view: x (right), then y (down), in detector pixels.
    `angles` is the pair (first, last) in degrees, an angle for each view, a file of them, or "names".
    With `output`, the same call resumes a scan that was interrupted.

    Raises FailedViewsError, which holds the result, if some views failed.
    """
    keywords = scan_keywords(locals())
    if output is None:
        # These leave the scan for another process to begin or to finish.
        for keyword, given in {"slurm": slurm, "shard": shard is not None, "gather": gather}.items():
            if given:
                raise UsageError(f"{keyword} needs a folder that outlasts this call: give output=")
        # Nor may a settings file send the temporary folder to a cluster.
        keywords["slurm"] = False
    folder = Folder(output)
    try:
        outcome = folder.run("batch", keywords)
        if outcome.code != EXIT_SOME_VIEWS_FAILED:
            outcome.check()
    except BaseException:
        folder.close()
        raise
    scan = Scan(folder, outcome, stacked=bool(stack), drawn=not no_figure)
    if outcome.code == EXIT_SOME_VIEWS_FAILED:
        raise _failed_views(outcome.complaint, scan)
    return scan


def scan_keywords(given: Mapping[str, object]) -> dict[str, object]:
    """Sorts the holograms into one series, or one input for each distance."""
    keywords = {keyword: value if keyword in IMAGES else listed(value) for keyword, value in given.items()}
    if given["holograms"] is not None:
        several = any(_lists_several(keyword, keywords[keyword]) for keyword in _PER_DISTANCE)
        keywords["holograms"] = image_items("holograms", given["holograms"], given["frame"] is None and not several)
    return keywords


def _lists_several(keyword: str, value: object) -> bool:
    return "," in value if isinstance(value, str) else len(items(keyword, value)) > 1


def _failed_views(complaint: str, scan: Scan) -> FailedViewsError:
    error = FailedViewsError(f"{complaint}. The scan is this error's .result, or sys.last_value.result at a prompt")
    error.result = scan
    return error
