"""Saves arrays as files that the command can read."""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._errors import UsageError

# The command reads meaning into the numbers and short words of a name, such as "ff". One long word has none.
_DIGITS_TO_LETTERS = str.maketrans("0123456789", "ghijklmnop")


class Inputs:
    """A folder of files that are named for their content.

    The same array thus has the same path in every call, which lets a scan resume, and
    another array never replaces the input of an earlier result.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._created: list[Path] = []

    def save_images(self, keyword: str, stem: str, value: object) -> Path:
        """Saves an array, or a list of frames as one stack. The type stays, since it tells the saturation."""
        if isinstance(value, Sequence):
            frames = [_pixels(keyword, frame) for frame in value]
            if len({(frame.shape, frame.dtype) for frame in frames}) != 1:
                raise UsageError(f"{keyword}: an inner list is one stack, so give it frames of one shape and dtype")
            shape = (len(frames), *frames[0].shape)
        else:
            array = _pixels(keyword, value)
            frames, shape = [array] if array.ndim == 2 else list(array), array.shape
        header = io.BytesIO()
        description = {"descr": frames[0].dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(header, description)  # type: ignore[no-untyped-call]

        # Frame by frame, since a memory-mapped scan may be larger than the memory.
        def content() -> Iterator[bytes]:
            yield header.getvalue()
            yield from (frame.tobytes(order="C") for frame in frames)

        return self._save(stem, ".npy", content)

    def save_table(self, keyword: str, value: object) -> Path:
        """Saves a row for each view. The names of a structured array's fields become the header,
        as do those of a data frame's columns if x or y is among them."""
        table = np.asanyarray(value)
        names = table.dtype.names
        columns = tuple(str(name) for name in getattr(value, "columns", ()))
        if names:
            table = np.ma.column_stack([table[name] for name in names])
        elif {"x", "y"} & {name.lower() for name in columns}:
            names = columns
        if table.ndim == 3 and table.shape[2] == 2:
            table = table.reshape(len(table), -1)
        if table.ndim != 2 or table.dtype.kind not in "uif" or _has_masked(table):
            raise UsageError(f"{keyword} must be a path, or an array of numbers with a row of x and y for each view")
        rows = [" ".join(map(repr, row)) for row in table.tolist()]
        return self.save_lines(keyword, [",".join(names), *rows] if names else rows)

    def save_lines(self, stem: str, lines: Iterable[str]) -> Path:
        text = "".join(line + "\n" for line in lines)
        return self._save(stem, ".txt", lambda: [text.encode()])

    def discard_unless_named_in(self, settings: Path) -> None:
        """Removes what a failed call saved, except the inputs of a scan that it began."""
        named = settings.read_bytes() if settings.is_file() else b""
        for path in self._created:
            if path.name.encode() not in named:
                path.unlink(missing_ok=True)
        if self._created:
            with contextlib.suppress(OSError):
                self._folder.rmdir()

    def _save(self, stem: str, suffix: str, content: Callable[[], Iterable[bytes]]) -> Path:
        digest = hashlib.sha256()
        for part in content():
            digest.update(part)
        path = self._folder / f"{stem}-{digest.hexdigest()[:24].translate(_DIGITS_TO_LETTERS)}{suffix}"
        if path.exists():
            return path
        self._folder.mkdir(parents=True, exist_ok=True)
        self._created.append(path)
        unfinished = self._folder / f".phaseret-{uuid.uuid4().hex}.tmp"
        try:
            with unfinished.open("xb") as file:
                file.writelines(content())
            os.replace(unfinished, path)
        finally:
            unfinished.unlink(missing_ok=True)
        return path


def _has_masked(array: NDArray[np.generic]) -> bool:
    return isinstance(array, np.ma.MaskedArray) and bool(np.any(array.mask))


def _pixels(keyword: str, value: object) -> NDArray[np.generic]:
    if not hasattr(value, "__array__"):
        raise TypeError(
            f"{keyword} has an item of type {type(value).__name__}: "
            "give a path, an array, a list of those, or a list of lists of arrays"
        )
    array = np.asanyarray(value)
    if array.dtype.kind not in "buif" or array.dtype.itemsize > 8:
        raise UsageError(f"{keyword} has the dtype {array.dtype}: give real numbers of at most 64 bits")
    if array.ndim < 2 or array.size == 0:
        raise UsageError(f"{keyword} has the shape {array.shape}: give (rows, columns) or (frames, rows, columns)")
    if not _has_masked(array):
        return np.asarray(array)
    if keyword in ("mask", "support"):
        raise UsageError(f"{keyword} is a masked array: say what its masked pixels mean, with .filled(0) or .filled(1)")
    if array.dtype.kind != "f":
        raise UsageError(
            f"{keyword} is a masked array of {array.dtype}, which cannot mark a pixel as NaN: "
            "give its .data, and the bad pixels as mask=; or convert it to float32, and give saturation="
        )
    return np.asarray(np.ma.filled(array, np.nan))  # type: ignore[no-untyped-call]
