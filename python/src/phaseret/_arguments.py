"""Turns keywords into a command line. The command itself judges the values."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Mapping

import numpy as np

from ._errors import UsageError
from ._inputs import Inputs
from ._items import holds_pixels, image_items, is_path, items, listed, single

IMAGES = ("holograms", "flat", "flat_after", "dark")
SWITCHES = frozenset(
    "absorption autofocus follow force gather horizontal_axis json no_align no_figure no_scan_darks no_scan_flats "
    "nxtomo keep_views leave_stacks parallel_beam print_script quiet pin_shifts rings slurm stack tiff zarr".split()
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
        elif not isinstance(single(value), bool):
            raise TypeError(f"{keyword} must be True or False, not {value!r}")
        # The command objects to some switches even when they are off, so they are passed only to
        # contradict a settings file, or what a scan keeps from an earlier call.
        elif value or keywords.get("config") is not None or keyword in ("no_figure", "nxtomo"):
            flags.append(f"--{keyword.replace('_', '-')}={'true' if value else 'false'}")
    return [*flags, "--", *operands]


def path_text(keyword: str, value: object) -> str:
    value = single(value)
    if not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{keyword} must be a path, not {type(value).__name__}")
    text = os.fsdecode(value)
    if not text:
        raise UsageError(f"{keyword} is an empty path: name a file or folder, or leave it out")
    return os.path.expanduser(text)


def _uses(keyword: str, value: object, inputs: Inputs) -> list[str]:
    """Returns the text of each use of the flag."""
    if keyword in IMAGES:
        return _images(keyword, value, inputs)
    if keyword in ("mask", "support"):
        return [_image(keyword, keyword, value, inputs)]
    if keyword == "shifts":
        return [path_text(keyword, value if is_path(single(value)) else inputs.save_table(keyword, listed(value)))]
    if keyword == "angles":
        return [_angles(keyword, value, inputs)]
    if keyword in ("config", "output", "scratch"):
        return [path_text(keyword, value)]
    if isinstance(single(value), str):
        return [_scalar(keyword, value)]
    if keyword == "sbatch":
        return [_scalar(keyword, item) for item in items(keyword, value)]
    return [_FORMS.get(keyword, _scalar)(keyword, value)]


def _images(keyword: str, value: object, inputs: Inputs) -> list[str]:
    stem = keyword.removesuffix("s")
    return [_image(keyword, f"{stem}{index}", item, inputs) for index, item in enumerate(image_items(keyword, value))]


def _image(keyword: str, stem: str, value: object, inputs: Inputs) -> str:
    value = value if holds_pixels(value) else single(listed(value))
    return path_text(keyword, value if is_path(value) else inputs.save_images(keyword, stem, value))


def _angles(keyword: str, value: object, inputs: Inputs) -> str:
    """Two numbers are the first and the last."""
    value = single(value)
    if is_path(value):
        if isinstance(value, str) and (":" in value or value == "names"):
            return value
        path = path_text(keyword, value)
        return os.path.join(os.curdir, path) if path == "names" else path
    if isinstance(value, (slice, numbers.Real)):
        raise TypeError(f"{keyword} takes the pair (first, last) in degrees, an angle for each view, or a file of them")
    angles = [_scalar(keyword, item) for item in items(keyword, _flat(value))]
    return ":".join(angles) if len(angles) == 2 else str(inputs.save_lines(keyword, ["angle", *angles]))


def _flat(value: object) -> object:
    """Takes a single row or column for a list."""
    return np.asanyarray(value).squeeze() if hasattr(value, "__array__") else value


def _scalar(keyword: str, value: object) -> str:
    value = single(value)
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        given = f"an array of shape {value.shape}" if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{keyword} takes a number or text, not {given}")
    # repr gives the shortest digits that read back as the same number. Without ".0" it also serves as a count.
    return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value)).removesuffix(".0")


def _list(keyword: str, value: object) -> str:
    return ",".join(_scalar(keyword, item) for item in items(keyword, _flat(value)))


def _shard(keyword: str, value: object) -> str:
    pair = items(keyword, value)
    if len(pair) != 2:
        raise UsageError(f"{keyword} must be the pair (index, count), but its length is {len(pair)}")
    return "/".join(_scalar(keyword, item) for item in pair)


def _range(keyword: str, value: object) -> str:
    if not isinstance(value, (slice, range)):
        raise TypeError(f"{keyword} takes slices, as from np.s_, or text, not {type(value).__name__}")
    parts = [value.start, value.stop] + ([] if value.step in (None, 1) else [value.step])
    text = ":".join("" if part is None else _scalar(keyword, part) for part in parts)
    if "-" in text:
        raise UsageError(f"{keyword} has {text}, but cannot count from the end or backwards: count from 0")
    return text


def row_range(value: object) -> str:
    """The rows of a volume, which lie together."""
    value = single(value)
    if isinstance(value, int) and not isinstance(value, bool):
        value = slice(value, value + 1)
    return value if isinstance(value, str) else _range("rows", value)


def _views(keyword: str, value: object) -> str:
    """Takes the numbers of views as well, if they make a range."""
    if isinstance(value, (slice, range)):
        return _range(keyword, value)
    chosen = [single(item) for item in items(keyword, _flat(value))]
    if len(chosen) == 1 and isinstance(chosen[0], slice):
        return _range(keyword, chosen[0])
    views = [view for view in chosen if type(view) is int]
    if len(views) < len(chosen) or len(views) == 2 and not hasattr(value, "__array__"):
        raise TypeError(f"{keyword} takes a slice, such as np.s_[0:100], or an array of the views' numbers")
    even = range(views[0], views[-1] + 1, max(views[1] - views[0], 1) if len(views) > 1 else 1)
    if list(even) != views:
        raise UsageError(f"{keyword} must rise in even steps: solve other views in another call with the same output")
    return _range(keyword, even)


def _region(keyword: str, value: object) -> str:
    """Indexes one frame, as NumPy would."""
    axes = items(keyword, [value] if isinstance(value, range) else value)
    rest = next((at for at, axis in enumerate(axes) if axis is Ellipsis), len(axes))
    before, after = axes[:rest], axes[rest + 1:]
    whole = [slice(None)] * (2 - len(before) - len(after))
    return ",".join(_range(keyword, axis) for axis in [*before, *whole, *after])


_FORMS: dict[str, Callable[[str, object], str]] = {
    "distance": _list,
    "empty_beam": _list,
    "fresnel_number": _list,
    "fresnel_number_y": _list,
    "pixel_size": _list,
    "roi": _region,
    "rows": _list,
    "shard": _shard,
    "source_distance": _list,
    "views": _views,
}
