"""Writes the HDF5 test files beside itself. Needs h5py and hdf5plugin.

Pixel (row, col) of frame i of a file's raw stack is 100 i + 6 row + col.
"""

# The libraries that write these files have no types.
# mypy: disable-error-code="import,no-untyped-call"

import os

import h5py
import hdf5plugin
import numpy as np
from numpy.typing import NDArray

os.chdir(os.path.dirname(os.path.abspath(__file__)))


def frames(count: int, dtype: str = "u2", first: int = 0) -> NDArray[np.generic]:
    return (100 * np.arange(first, first + count)[:, None, None] + np.arange(24).reshape(4, 6)).astype(dtype)


def create(name: str, **options: int) -> h5py.File:
    return h5py.File(name, "w", libver=("v110", "v110"), **options)


def quantity(group: h5py.Group, name: str, value: object, units: str | bytes | list[bytes]) -> None:
    group[name] = value
    group[name].attrs["units"] = units


def nxtomo(entry: h5py.Group, keys: list[int]) -> h5py.Group:
    entry["instrument/detector/data"] = frames(len(keys))
    entry["instrument/detector/image_key"] = keys
    return entry["instrument/detector"]


def virtual(group: h5py.Group, name: str, shape: tuple[int, ...], sources: list[str]) -> None:
    layout = h5py.VirtualLayout(shape, "u2")
    for i, source in enumerate(sources):
        part = h5py.VirtualSource(source, "entry/data/data", (2, 4, 6))
        layout[(slice(2 * i, 2 * i + 2),) + (0,) * (len(shape) - 3)] = part
    group.create_virtual_dataset(name, layout)


with h5py.File("nxtomo.nx", "w") as f:
    entry = f.create_group("scan 7")
    detector = nxtomo(entry, [2, 1, 1, 0, 0, 3, 0, 1, 0])
    detector["image_key_control"] = [2, 1, 1, 0, 0, 3, 0, 1, -1]
    quantity(entry, "sample/rotation_angle", np.radians([0, 0, 0, 0, 60, 90, 120, 120, 0]), "rad")
    quantity(detector, "x_pixel_size", np.float32(6.5), "µm")
    quantity(detector, "distance", [0, 0, 0, 7.9, 7.9, 0, 7.9, 0, 0], np.bytes_("cm"))
    quantity(entry, "instrument/beam/incident_energy", 11, [b"keV"])
    quantity(entry, "instrument/source/distance", -2.0, "metres")

with create("entries.nx") as f:
    detector = nxtomo(f.create_group("unitless"), [0, 0])
    detector["distance"] = 79.0
    f["unitless/sample/rotation_angle"] = [0.0, 1.5]
    quantity(detector, "x_pixel_size", 1, "um")
    quantity(detector, "y_pixel_size", 2, "um")
    nxtomo(f.create_group("flats only"), [1, 1, 1])
    del nxtomo(f.create_group("aborted"), [0, 0])["image_key"]
    f["aborted/instrument/detector/image_key"] = [0, 0, 0]

with create("exchange.h5") as f:
    f.create_dataset("exchange/data", data=frames(3), chunks=(2, 2, 6), compression="gzip", shuffle=True)
    f["exchange/data_white"] = frames(2, first=10)
    f["exchange/data_dark"] = frames(1, first=20)[0]
    quantity(f, "exchange/theta", [0, 60, 120], "degrees")
    quantity(f, "measurement/instrument/monochromator/energy", [11000.0], "eV")
    f["process/acquisition/flat_fields/flat_field_mode"] = [np.bytes_("Both")]

for i in (1, 2):
    with create(f"eiger_data_00000{i}.h5") as f:
        pixels = frames(2, first=2 * i - 2)
        pixels[:, 3, 5] = 65535
        f["entry/data/data"] = pixels

DATA = ["eiger_data_000001.h5", "eiger_data_000002.h5"]
with create("eiger_master.h5") as f:
    for i, name in enumerate(DATA):
        f[f"entry/data/data_00000{i + 1}"] = h5py.ExternalLink(name, "entry/data/data")
    mask = np.zeros((4, 6), "u4")
    mask[0, 1], mask[0, 2], mask[0, 3] = 1, 1 << 31, (1 << 31) + 2
    f["entry/instrument/detector/detectorSpecific/pixel_mask"] = mask
    quantity(f, "entry/instrument/beam/incident_wavelength", 1.1, "angstrom")

with create("virtual.h5") as f:
    virtual(f, "entry/data/data", (4, 1, 4, 6), DATA)
    f["entry/instrument/detector/bit_depth_image"] = 16

with create("datasets.h5", userblock_size=512) as f:
    for dtype in ["u1", "i1", ">u2", "i4", "u8", "f2", ">f4", "f8"]:
        f[f"types/{np.dtype(dtype).name}"] = frames(2, dtype)
    gaps = frames(1, "u4")
    gaps[0, 0, :2] = 2**32 - 1, 2**32 - 2
    f["gaps"], f["bool"], f["a:b"], f["flats"] = gaps, frames(1)[0] > 0, frames(1), frames(2)
    f["grid"] = frames(6).reshape(2, 3, 4, 6)
    f["complex"], f["line"], f["empty"] = frames(1, "c8"), np.arange(3), frames(0)
    f["circle"] = h5py.SoftLink("/circle")
    f["soft"] = h5py.SoftLink("/external")
    f["external"] = h5py.ExternalLink("virtual.h5", "entry/data/data")
    f.create_dataset("raw", data=frames(1), external=[("pixels.raw", 0, 48)])
    f.create_dataset("bitshuffle", data=frames(2), chunks=(1, 4, 6), **hdf5plugin.Bitshuffle())
    unknown = f.create_dataset(
        "unknown filter", (1, 4, 6), "u2", chunks=(1, 4, 6), compression=511, allow_unknown_filter=True
    )
    unknown.id.write_direct_chunk((0, 0, 0), b"packed")
