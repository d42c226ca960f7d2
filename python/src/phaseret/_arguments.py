"""Turns keywords into a command line. The command itself judges the values."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ._errors import UsageError
from ._inputs import Inputs

SWITCHES = frozenset(
    "absorption autofocus follow force gather json no_align no_figure no_scan_darks no_scan_flats nxtomo "
    "parallel_beam print_script quiet rings slurm stack tiff".split()
)


def command_line(keywords: Mapping[str, object], inputs: Inputs) -> list[str]:
    """Values follow "=" and operands "--", so that either may start with a dash."""
    flags: list[str] = []
    operands: list[str] = []
    for keyword, value in keywords.items():
        if value is None:
            continue
        if keyword in ("holograms", "scan"):
            operands = _images(keyword, value, inputs)
        elif keyword not in SWITCHES:
            flags += [f"--{keyword.replace('_', '-')}={text}" for text in _uses(keyword, value, inputs)]
        elif not isinstance(value, (bool, np.bool_)):
            raise TypeError(f"{keyword} must be True or False, not {value!r}")
        # The command objects to some switches even when they are off, so only a settings file is contradicted.
        elif value or keywords.get("config") is not None:
            flags.append(f"--{keyword.replace('_', '-')}={'true' if value else 'false'}")
    return [*flags, "--", *operands]


def path_text(keyword: str, value: object) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{keyword} must be a path, not {type(value).__name__}")
    text = os.fsdecode(value)
    if not text:
        raise UsageError(f"{keyword} is an empty path: name a file or folder, or leave it out")
    return os.path.expanduser(text)


def _uses(keyword: str, value: object, inputs: Inputs) -> list[str]:
    """Returns the text of each use of the flag."""
    if keyword in ("flat", "flat_after", "dark"):
        return _images(keyword, value, inputs)
    if keyword in ("mask", "support"):
        return [_image(keyword, keyword, value, inputs)]
    if keyword == "shifts":
        return [path_text(keyword, value if _is_path(value) else inputs.save_table(keyword, value))]
    if keyword in ("config", "output"):
        return [path_text(keyword, value)]
    if isinstance(value, str):
        return [value]
    if keyword == "sbatch":
        return [_scalar(keyword, item) for item in _items(keyword, value)]
    return [_FORMS.get(keyword, _scalar)(keyword, value)]


def _is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def _images(keyword: str, value: object, inputs: Inputs) -> list[str]:
    items = _items(keyword, value) if isinstance(value, Sequence) else [value]
    stem = keyword.removesuffix("s")
    return [_image(keyword, f"{stem}{index}", item, inputs) for index, item in enumerate(items)]


def _image(keyword: str, stem: str, value: object, inputs: Inputs) -> str:
    return path_text(keyword, value if _is_path(value) else inputs.save_images(keyword, stem, value))


def _items(keyword: str, value: object) -> Sequence[object]:
    if hasattr(value, "__array__"):
        value = np.asanyarray(value).tolist()
    if isinstance(value, (str, bytes)) or not isinstance(value, Sequence):
        return [value]
    # A search that found no flats must not pass for a run without flats.
    if not value:
        raise UsageError(f"{keyword} is an empty list: give at least one item, or leave it out")
    return value


def _scalar(keyword: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.tolist()
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{keyword} takes a number or text, not {type(value).__name__}")
    # repr gives the shortest digits that read back as the same number.
    return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))


def _list(keyword: str, value: object) -> str:
    return ",".join(_scalar(keyword, item) for item in _items(keyword, value))


def _pair(separator: str, meaning: str) -> Callable[[str, object], str]:
    def form(keyword: str, value: object) -> str:
        items = _items(keyword, value)
        if len(items) != 2:
            raise UsageError(f"{keyword} must be the pair {meaning}, but its length is {len(items)}")
        return separator.join(_scalar(keyword, item) for item in items)

    return form


def _range(keyword: str, value: object) -> str:
    if not isinstance(value, (slice, range)):
        raise TypeError(f"{keyword} takes slices, as from np.s_, or text, not {type(value).__name__}")
    parts = [value.start, value.stop] + ([] if value.step in (None, 1) else [value.step])
    return ":".join("" if part is None else _scalar(keyword, part) for part in parts)


def _region(keyword: str, value: object) -> str:
    return ",".join(_range(keyword, item) for item in _items(keyword, value))


_FORMS: dict[str, Callable[[str, object], str]] = {
    "angles": _pair(":", "(first, last) in degrees"),
    "distance": _list,
    "empty_beam": _list,
    "fresnel_number": _list,
    "fresnel_number_y": _list,
    "pixel_size": _list,
    "roi": _region,
    "rows": _list,
    "shard": _pair("/", "(index, count)"),
    "source_distance": _list,
    "views": _range,
}
