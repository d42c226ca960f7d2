"""Writes the fixtures beside this file. Needs numpy, tifffile, fabio and Pillow.

A file in good/ is named FRAMESxROWSxCOLS_TYPE_FORM, and its samples follow
pattern(), which stack_test.go repeats.
"""

# The libraries that write these files have no types.
# mypy: disable-error-code="import,no-untyped-call"

import gzip
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import tifffile
from fabio.cbfimage import CbfImage
from fabio.edfimage import EdfImage
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[np.generic]
Shape = tuple[int, int, int]

HERE = Path(__file__).parent
ORDERS = {"little": "<", "big": ">"}


def pattern(shape: Shape, code: str) -> Array:
    """Values that differ between neighbours and use the type's sign and upper bytes."""
    base = np.arange(np.prod(shape)).reshape(shape) * 37 % 251
    kind, size = code[0], int(code[1])
    if kind == "b":
        return np.asarray(base % 2 == 1)
    if kind == "f":
        return ((base - 125) / 8).astype(code)
    return np.asarray((base - 125 * (kind == "i")).astype(code) * np.array(256 ** (size - 1), code))


def good(shape: Shape, code: str, form: str) -> Path:
    return HERE / "good" / f"{'x'.join(map(str, shape))}_{code}_{form}"


def npy(
    shape: Shape,
    code: str,
    form: str,
    change: Callable[[Array], Array] = lambda array: array,
    version: tuple[int, int] | None = None,
) -> None:
    with open(good(shape, code, form + ".npy"), "wb") as file:
        np.lib.format.write_array(file, change(pattern(shape, code)), version)


def tiff(shape: Shape, code: str, form: str, **options: object) -> None:
    array = pattern(shape, code)
    options.setdefault("photometric", "minisblack")
    tifffile.imwrite(good(shape, code, form + ".tif"), array[0] if shape[0] == 1 else array, **options)


def pillow(shape: Shape, code: str, form: str, mode: str | None = None, **options: object) -> None:
    """Pillow compresses TIFF with libtiff."""
    first, *rest = (
        Image.fromarray(frame).convert(mode) if mode else Image.fromarray(frame) for frame in pattern(shape, code)
    )
    if rest:
        options.update(save_all=True, append_images=rest)
    first.save(good(shape, code, form), **options)


def edf(path: Path, frames: Array | list[Array]) -> bytes:
    image = EdfImage(data=frames[0])
    for frame in frames[1:]:
        image.append_frame(data=frame)
    image.write(str(path))
    return path.read_bytes()


def gzipped(path: Path, content: bytes) -> None:
    path.write_bytes(gzip.compress(content, mtime=0))


for folder in "good", "unsupported", "special":
    (HERE / folder).mkdir(exist_ok=True)

one, three = (1, 4, 5), (3, 4, 5)
for code in "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split():
    for name, order in ORDERS.items():
        if name == "little" or code[1] != "1":
            npy(one, code, name, lambda array: np.asarray(array[0], order + code))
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

tiled = (1, 18, 21)
for name, order in ORDERS.items():
    tiff(
        tiled, "i2", "deflate-predictor2-tiles-" + name, compression="zlib", predictor=2, tile=(16, 16), byteorder=order
    )
tiff(three, "u4", "deflate-predictor2-bigtiff", compression="zlib", predictor=2, bigtiff=True, rowsperstrip=3)
tiff(one, "f8", "deflate-old-code", compression=32946)
pillow((1, 30, 31), "u1", "lzw.tif", compression="tiff_lzw")  # long enough for the codes to widen
pillow(three, "u2", "lzw-predictor2.tif", compression="tiff_lzw", tiffinfo={317: 2, 278: 3})
pillow(one, "f4", "lzw-predictor3.tif", compression="tiff_lzw", tiffinfo={317: 3})
pillow(one, "f4", "deflate-predictor3.tif", compression="tiff_adobe_deflate", tiffinfo={317: 3, 278: 1})
pillow(one, "i4", "packbits.tif", compression="packbits")
pillow(one, "u1", "rgb-lzw-predictor2.tif", "RGB", compression="tiff_lzw", tiffinfo={317: 2})
pillow(one, "u1", "rgba.tif", "RGBA")
pillow(one, "u1", "grey-alpha.tif", "LA")
tifffile.imwrite(
    good(tiled, "u2", "rgb-planes-tiles.tif"),
    pattern(tiled, "u2").repeat(3, 0),
    photometric="rgb",
    planarconfig="separate",
    tile=(16, 16),
    compression="zlib",
    predictor=2,
)
tifffile.imwrite(
    good(three, "u1", "rgb-imagej-one-page.tif"),
    pattern(three, "u1")[..., None].repeat(3, -1),
    imagej=True,
    truncate=True,
)

pillow(one, "u2", "grey.png")
for mode in "L", "LA", "RGB", "RGBA", "P":
    pillow(one, "u1", mode.lower() + ".png", mode)

np.savez(good(three, "u2", "stored.npz"), pattern(three, "u2"))
np.savez_compressed(
    good(three, "f4", "deflated.npz"), energy=11.0, scan=pattern(three, "f4"), angles=np.arange(3), note="x"
)
np.savez_compressed(good(three, "i2", "fortran.npz"), np.asfortranarray(pattern(three, "i2")))
gzipped(good(three, "f4", "stack.npy.gz"), good(three, "f4", "stack.npy").read_bytes())

for code in "u1 i1 u2 i2 u4 i4 u8 i8 f4 f8".split():
    edf(good(one, code, "fabio.edf"), pattern(one, code))
gzipped(good(three, "u2", "frames.edf.gz"), edf(good(three, "u2", "frames.edf"), pattern(three, "u2")))

for code in "u1 i1 u2 i2 i4".split():
    CbfImage(data=pattern(one, code)[0]).write(str(good(one, code, "fabio.cbf")))
gzipped(good(one, "i4", "fabio.cbf.gz"), good(one, "i4", "fabio.cbf").read_bytes())

tiff(tiled, "b1", "bits")
tiff(tiled, "b1", "bits-tiles", tile=(16, 16))
for codec in "group3", "group4", "tiff_lzw", "packbits":
    pillow(tiled, "b1", f"bits-{codec}.tif", compression=codec, tiffinfo={278: 7})
    pillow(tiled, "b1", f"bits-{codec}-reversed.tif", compression=codec, tiffinfo={266: 2})

grey = pattern((2, 5, 6), "u1")[..., None].repeat(3, -1)
np.save(good((1, 5, 6), "u1", "rgb.npy"), grey[0])
np.savez_compressed(good((2, 5, 6), "u1", "rgb-fortran.npz"), np.asfortranarray(grey))

special = HERE / "special"
rgb = np.arange(5 * 6 * 3, dtype="u1").reshape(5, 6, 3)
np.save(special / "channels.npy", rgb)
np.savez(special / "channels-fortran.npz", np.asfortranarray(rgb))
Image.fromarray(rgb).save(special / "channels.png")
Image.fromarray(rgb).convert("RGBA").save(special / "channels.tif")
tifffile.imwrite(special / "channels-planes.tif", rgb.transpose(2, 0, 1), photometric="rgb", planarconfig="separate")
tifffile.imwrite(
    special / "imagej-signed.tif",
    np.array([[0, 32768, 65535]], "u2"),
    metadata=None,
    description="ImageJ=1.53t\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=Gray Value\n",
)
ramp = np.add.outer(4 * np.arange(16), 6 * np.arange(24)).astype("u1")
for mode, progressive in ("L", False), ("RGB", True):
    Image.fromarray(ramp).convert(mode).save(special / f"ramp-{mode.lower()}.jpg", quality=98, progressive=progressive)
gaps = np.array([[7, 2**32 - 1, 2**32 - 2]], "u4")
tifffile.imwrite(special / "gaps.tif", gaps, compression="zlib", predictor=2)
np.save(special / "gaps.npy", gaps.astype(">u4"))
edf(special / "gaps.edf", [gaps])

# Each is named for a word that its error must contain.
refused = HERE / "unsupported"
image = pattern(one, "u1")[0]
np.save(refused / "objects.npy", image.astype(object))
np.save(refused / "complex.npy", image.astype("c8"))
np.save(refused / "structured.npy", np.zeros((2, 2), [("shape", "u1")]))
np.save(refused / "dtype.npy", image.astype("S3"))
np.save(refused / "shape.npy", np.zeros((2, 2, 2, 2), "u1"))
np.save(refused / "image.npy", image[0])
np.savez(refused / "several.npz", flat=image, dark=image // 2)
np.savez(refused / "objects.npz", image.astype(object))
with zipfile.ZipFile(refused / "ZIP.zip", "w") as archive:
    archive.writestr(zipfile.ZipInfo("notes.txt"), "x")
colour = np.dstack([image, image, image])
colour[-1, -1, 2] += 1
for ending in "tif", "png":
    Image.fromarray(colour).save(refused / f"colour.{ending}")
    Image.fromarray(np.dstack([image, image])).save(refused / f"transparency.{ending}")
Image.fromarray(np.dstack([image, image, ~image])).save(refused / "colour.jpg")
Image.fromarray(image).save(refused / "animated.png", save_all=True, append_images=[Image.fromarray(~image)])
Image.fromarray(image).save(refused / "JPEG.tif", compression="jpeg")
Image.fromarray(image).convert("CMYK").save(refused / "CMYK.tif")
tifffile.imwrite(refused / "LZMA.tif", image, compression="lzma")
tifffile.imwrite(refused / "volumetric.tif", np.zeros((2, 4, 5), "u1"), volumetric=True, photometric="minisblack")
gzipped(refused / "gunzip.tif.gz", good(one, "u1", "little.tif").read_bytes())
edf(refused / "sizes.edf", [image, image[:2]])
edf(refused / "types.edf", [image, image.astype("f4")])
tifffile.imwrite(refused / "complex.tif", image.astype("c8"))
with tifffile.TiffWriter(refused / "sizes.tif") as writer:
    writer.write(image)
    writer.write(image[:2])
