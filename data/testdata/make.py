"""Writes the fixtures beside this file. Needs numpy and tifffile.

A file in good/ is named FRAMESxROWSxCOLS_TYPE_FORM, and its samples follow
pattern(), which stack_test.go repeats.
"""

from pathlib import Path

import numpy as np
import tifffile

HERE = Path(__file__).parent
ORDERS = {"little": "<", "big": ">"}


def pattern(shape, code):
    """Values that differ between neighbours and use the type's sign and upper bytes."""
    base = np.arange(np.prod(shape)).reshape(shape) * 37 % 251
    kind, size = code[0], int(code[1])
    if kind == "b":
        return base % 2 == 1
    if kind == "f":
        return ((base - 125) / 8).astype(code)
    return (base - 125 * (kind == "i")).astype(code) * np.array(256 ** (size - 1), code)


def good(shape, code, form):
    return HERE / "good" / f"{'x'.join(map(str, shape))}_{code}_{form}"


def npy(shape, code, form, change=lambda array: array, version=None):
    with open(good(shape, code, form + ".npy"), "wb") as file:
        np.lib.format.write_array(file, change(pattern(shape, code)), version)


def tiff(shape, code, form, **options):
    array = pattern(shape, code)
    options.setdefault("photometric", "minisblack")
    tifffile.imwrite(good(shape, code, form + ".tif"), array[0] if shape[0] == 1 else array, **options)


for folder in "good", "unsupported":
    (HERE / folder).mkdir(exist_ok=True)

one, three = (1, 4, 5), (3, 4, 5)
for code in "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split():
    for name, order in ORDERS.items():
        if name == "little" or code[1] != "1":
            npy(one, code, name, lambda array: array[0].astype(order + code))
        if code not in ("u8", "i8", "f2"):
            tiff(one, code, name, byteorder=order)

npy(one, "b1", "bool")
npy(three, "f4", "stack")
npy(one, "f8", "fortran", lambda array: np.asfortranarray(array[0]))
npy(three, "i2", "fortran", np.asfortranarray)
npy(one, "u1", "channel", lambda array: array[0, :, :, None])
npy(three, "u1", "spare-axes", lambda array: array[None, :, None, :, :, None])
npy((3, 1, 5), "u1", "lines")
npy(one, "u1", "version2", version=(2, 0))
npy(one, "u1", "version3", version=(3, 0))

tiff(one, "u2", "strips", rowsperstrip=3)
tiff((1, 18, 21), "u2", "tiles", tile=(16, 16), byteorder=">")
tiff((1, 18, 16), "u1", "tile-column", tile=(16, 16))
tiff(three, "u2", "pages")
tiff(three, "f4", "imagej", imagej=True, byteorder=">")
tiff(three, "u2", "imagej-one-page", imagej=True, truncate=True)
tiff(three, "u2", "tifffile-one-page", truncate=True)
tiff(one, "u1", "inverted-lut", photometric="miniswhite")
for name, order in ORDERS.items():
    tiff(three, "i2", "bigtiff-" + name, bigtiff=True, byteorder=order, rowsperstrip=2)
with tifffile.TiffWriter(good(one, "u1", "thumbnail.tif")) as writer:
    writer.write(np.zeros((2, 2), "u1"), subfiletype=1)
    writer.write(pattern(one, "u1")[0])

# Each is named for a word that its error must contain.
refused = HERE / "unsupported"
image = pattern(one, "u1")[0]
np.save(refused / "objects.npy", image.astype(object))
np.save(refused / "complex.npy", image.astype("c8"))
np.save(refused / "structured.npy", np.zeros((2, 2), [("shape", "u1")]))
np.save(refused / "dtype.npy", image.astype("S3"))
np.save(refused / "shape.npy", np.zeros((2, 2, 2, 2), "u1"))
np.save(refused / "image.npy", image[0])
np.savez(refused / "NPZ.npz", image)
tifffile.imwrite(refused / "Deflate.tif", image, compression="zlib")
tifffile.imwrite(refused / "colour.tif", np.zeros((4, 5, 3), "u1"), photometric="rgb")
tifffile.imwrite(refused / "complex.tif", image.astype("c8"))
tifffile.imwrite(refused / "1-bit.tif", image > 99)
with tifffile.TiffWriter(refused / "sizes.tif") as writer:
    writer.write(image)
    writer.write(image[:2])
