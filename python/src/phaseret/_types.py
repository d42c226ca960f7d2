"""What the keywords accept."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, Protocol, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from builtins import ellipsis


class SupportsArray(Protocol):
    """A NumPy array, or what converts to one, such as a dataset of h5py."""

    def __array__(self) -> NDArray[np.generic]: ...


Float32Array = NDArray[np.float32]
PathName = Union[str, os.PathLike[str]]

Image = Union[PathName, SupportsArray]
# Each item of a list is one use of the flag. An inner list is the frames of one stack.
Images = Union[Image, Iterable[Union[Image, Iterable[SupportsArray]]]]

# Any stands for the precision alone, which NumPy has no other way to leave open.
Integer = Union[int, "np.integer[Any]"]
Integers = Union[Integer, Iterable[Integer], SupportsArray]
Number = Union[float, Integer, "np.floating[Any]", SupportsArray]
Numbers = Union[Number, Iterable[Number], SupportsArray]

# A number with its unit, such as "11keV" or "79mm".
Quantity = str
Quantities = Union[Quantity, Iterable[Quantity]]

Region = Union[str, slice, range, tuple[Union[slice, range, "ellipsis"], ...]]
Views = Union[str, slice, range, Integer, SupportsArray]
Rows = Union[str, slice, Integers, Iterable[Union[str, slice, range, Integer]]]
Angles = Union[PathName, Iterable[Number], SupportsArray]
Shard = Union[str, tuple[Integer, Integer], SupportsArray]

Edge = Literal["top", "bottom", "left", "right"]
Edges = Union[str, Iterable[Edge]]
AngleUnit = Literal["degrees", "radians"]
StackOrder = Literal["views-first", "sinograms", "views-last"]
Channel = Literal["red", "green", "blue"]
Sign = Literal["positive", "negative", "any"]
Material = Literal["auto", "phase", "single", "mixed"]
VolumeMaterial = Literal["auto", "phase", "single"]
Method = Literal["irnm", "ctf", "paganin"]
Penalty = Literal["curvature", "tv", "sobolev"]
Light = Literal["auto", "even", "smooth"]
FlatModel = Literal["auto", "intensity", "wave"]
MassScaling = Literal["auto", "on", "off"]
Format = Literal["npy", "tiff"]
Filter = Literal["ramp", "hamming", "hann", "blackman"]
