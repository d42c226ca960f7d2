"""What the keywords accept."""

import os
from collections.abc import Sequence
from typing import Any, Literal, Protocol, Union

import numpy as np
from numpy.typing import NDArray


class SupportsArray(Protocol):
    """A NumPy array, or what converts to one, such as a dataset of h5py."""

    def __array__(self) -> NDArray[np.generic]: ...


Float32Array = NDArray[np.float32]
PathName = Union[str, os.PathLike[str]]

Image = Union[PathName, SupportsArray]
# Each item of a list is one use of the flag. An inner list is the frames of one stack.
Images = Union[Image, Sequence[Union[Image, Sequence[SupportsArray]]]]

# Any stands for the precision alone, which NumPy has no other way to leave open.
Integer = Union[int, "np.integer[Any]"]
Integers = Union[Integer, Sequence[Integer], SupportsArray]
Number = Union[float, Integer, "np.floating[Any]"]
Numbers = Union[Number, Sequence[Number], SupportsArray]

# A number with its unit, such as "11keV" or "79mm".
Quantity = str
Quantities = Union[Quantity, Sequence[Quantity]]

Region = Union[str, tuple[slice, slice]]
Views = Union[str, slice, range]
Angles = Union[str, tuple[Number, Number]]
Shard = Union[str, tuple[Integer, Integer]]

Edge = Literal["top", "bottom", "left", "right"]
Edges = Union[str, Sequence[Edge]]
Channel = Literal["red", "green", "blue"]
Sign = Literal["positive", "negative", "any"]
Method = Literal["irnm", "ctf", "paganin"]
Penalty = Literal["curvature", "tv", "sobolev"]
Light = Literal["auto", "even", "smooth"]
FlatModel = Literal["auto", "intensity", "wave"]
MassScaling = Literal["auto", "on", "off"]
Format = Literal["npy", "tiff"]
Filter = Literal["ramp", "hamming", "hann", "blackman"]
