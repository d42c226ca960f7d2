"""The keys of the commands' JSON, which docs/results.md, alignment.md, slices.md and volumes.md explain."""

from typing import Literal, Optional, TypedDict

from ._types import Edge, Filter, Method, Sign


class EmptyBeam(TypedDict):
    edges: list[Edge]
    share: float


class UnmeasuredPixels(TypedDict):
    total: int
    masked: int
    gap: int
    non_finite: int
    saturated: int
    negative: int
    dead: int
    hot: int


class Calibration(TypedDict):
    flats: int
    darks: int
    gain: float
    dark_level: float
    read_noise: float
    noise_blur: float
    white_noise: float
    components: int


class Shift(TypedDict):
    down: float
    across: float
    applied: bool


class Step(TypedDict):
    alpha: Optional[float]
    objective: Optional[float]
    deviance: Optional[float]
    step_length: Optional[float]
    inner_iterations: int


class Hypothesis(TypedDict):
    material: Literal["phase", "single", "mixed"]
    delta_beta: Optional[float]
    light: Literal["even", "smooth"]
    flat_model: Optional[Literal["intensity", "wave"]]
    sign: Sign
    focus_factor: float
    score: Optional[float]
    ruled_out: bool
    chosen: bool


class Report(TypedDict):
    """The report.json of a reconstruction. A number that is unknown or not finite is None."""

    format_version: int
    phaseret_version: str
    solver_revision: int
    fresnel_numbers: list[float]
    fresnel_numbers_y: list[float]
    refined_fresnel_numbers: list[float]
    effective_pixel_size_m: Optional[float]
    photons_per_pixel: Optional[float]
    gain: Optional[float]
    light: Literal["even", "smooth"]
    flat_model: Optional[Literal["intensity", "wave"]]
    model: Literal["wave", "transport"]
    material: Literal["phase", "single", "mixed"]
    sign: Sign
    delta_beta: Optional[float]
    absorption_fitted: bool
    empty_beam: Optional[EmptyBeam]
    zero_from_flat: bool
    large_scale_uncertainty_rad: Optional[float]
    unmeasured_pixels: UnmeasuredPixels
    calibrations: list[Calibration]
    shifts: list[Shift]
    weight: Optional[float]
    deviance: Optional[float]
    converged: bool
    status: str
    fft_count: int
    seconds: float
    warnings: list[str]
    hypotheses: list[Hypothesis]
    steps: list[Step]


class _FindingExtras(TypedDict, total=False):
    fresnel_number_y: float
    distance: float
    source_distance_instead: float
    warning: str


class Finding(_FindingExtras):
    """The focus of one hologram. Lengths are in metres."""

    hologram: str
    clear: bool
    fresnel_number: Optional[float]
    given_fresnel_number: float


class FocusReport(Finding):
    """The finding for the first hologram, and under "holograms" those for all."""

    format_version: int
    holograms: list[Finding]


class _LeftOut(TypedDict):
    view: int
    reason: str


class _SlicesExtras(TypedDict, total=False):
    pixel_size_m: float
    shifts_file: str


class SlicesReport(_SlicesExtras):
    """The slices.json of a set of slices."""

    format_version: int
    quantity: Literal["delta", "beta", "radians per pixel", "absorption per pixel"]
    rows: list[int]
    axis_column: float
    axis_from: str
    tilt_deg: float
    shift_rms_pixels: list[float]
    half_acquisition: bool
    left_out: list[_LeftOut]
    views: int
    widest_gap_deg: float
    filter: Filter
    rings_suppressed: bool
    warnings: list[str]


class Shell(TypedDict):
    cycles_per_voxel: float
    correlation: Optional[float]


class _Movement(TypedDict):
    x: float
    y: float


class _ViewFitExtras(TypedDict, total=False):
    left_out: Literal["no beam", "check view", "does not fit"]
    beam_drift_px: _Movement


class ViewFit(_ViewFitExtras):
    view: int
    angle_deg: float
    deviance: Optional[float]
    unmeasured_pixels: int
    shifts_px: list[_Movement]


class VolumeReport(TypedDict):
    """The report.json of a volume."""

    format_version: int
    kind: Literal["volume"]
    phaseret_version: str
    method: Method
    converged: bool
    warnings: list[str]
    quantity: Literal["delta", "beta", "radians per pixel", "absorption per pixel"]
    shape: list[int]
    first_row: int
    voxel_size_m: Optional[float]
    period_px: Optional[float]
    axis_column: float
    axis_given: bool
    tilt_deg: float
    tilt_given: bool
    flat_model: Literal["intensity", "wave"]
    unknown_offset: bool
    delta_beta: Optional[float]
    fresnel_numbers: list[float]
    fresnel_numbers_y: list[float]
    focus_factors: list[float]
    photons_per_pixel: Optional[float]
    weight: Optional[float]
    deviance: Optional[float]
    views: int
    passes: int
    seconds: float
    calibrations: list[Calibration]
    fsc: list[Shell]
    view_fits: list[ViewFit]
