"""Takes lists, arrays and other iterables alike."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ._errors import UsageError

# A number in a file's name, as the command reads it.
_NUMBER = re.compile(r"(?:[-+]*|(?<=_)[mp])[0-9]+(?:[.,p][0-9]+)?")
_ORDERED_ITERATORS: tuple[type, ...] = (type(iter([])), type(iter(())), type(reversed([])), reversed)


def items(keyword: str, value: object) -> Sequence[object]:
    """What is no collection is one item."""
    if hasattr(value, "__array__"):
        value = np.asanyarray(value).tolist()
    if isinstance(value, (str, bytes, Mapping)) or not isinstance(value, Iterable):
        return [value]
    if isinstance(value, (set, frozenset)) and len(value) > 1 and keyword not in ("rows", "views", "empty_beam"):
        raise TypeError(f"{keyword} is a set, which has no order: give a list")
    found = sorted(value) if isinstance(value, (set, frozenset)) else list(value)
    # A search that found no flats must not pass for a run without flats.
    if not found:
        raise UsageError(f"{keyword} is an empty list: give at least one item, or leave it out")
    return found


def single(value: object) -> object:
    """Takes the value out of an array that has only one."""
    if hasattr(value, "__array__"):
        array = np.asanyarray(value)
        if array.size == 1:
            return array.reshape(()).tolist()
    return value


def listed(value: object) -> object:
    """Lets an iterator be read more than once."""
    return list(value) if isinstance(value, Iterator) else value


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def holds_pixels(value: object) -> bool:
    """Tells an array of numbers from one of paths, without reading a dataset."""
    return hasattr(value, "__array__") and getattr(getattr(value, "dtype", None), "kind", "f") not in "OSTU"


def image_items(keyword: str, value: object, series: bool = False) -> Sequence[object]:
    """Paths from a search or a set come in no order, and get that of a folder's files."""
    if is_path(value) or holds_pixels(value):
        return [value]
    unordered = isinstance(value, (set, frozenset, Iterator)) and not isinstance(value, _ORDERED_ITERATORS)
    found = items(keyword, list(value) if unordered and isinstance(value, Iterable) else value)
    paths = [os.fsdecode(item) for item in found if isinstance(item, (str, bytes, os.PathLike))]
    if not unordered or len(paths) < len(found):
        return found
    # batch takes a numbered series in a shell's order as it takes a folder: it reads signs, and notices missing files.
    paths.sort(key=None if series and _is_numbered(paths) else _natural)
    return paths


def _is_numbered(paths: Sequence[str]) -> bool:
    families = Counter(_NUMBER.sub("0", os.path.basename(path).lower()) for path in paths if os.path.isfile(path))
    return 2 * max(families.values(), default=0) > len(paths)


def _natural(path: str) -> tuple[list[tuple[str, int]], str]:
    """Puts view2 before view10."""
    tokens = re.findall(r"([0-9]+)|(.)", path.lower(), re.DOTALL)
    return [("0", int(digits)) if digits else (other, 0) for digits, other in tokens], path
