"""Writes imitations of the facilities' layouts into facilities/. Needs h5py.

Pixel (row, col) of frame i is 100 i + 6 row + col. Unless stated, frame 1 is a dark,
2 and 3 are flats, and 4 to 6 are views at 10, 70 and 130 degrees. A full geometry has
a Fresnel number of 0.04: 2 um at the sample, 0.1 nm and an effective distance of 1 m.
"""

# The libraries that write these files have no types.
# mypy: disable-error-code="import,no-untyped-call"

import os
import shutil
from collections.abc import Mapping

import h5py
import numpy as np
from numpy.typing import NDArray

FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "facilities")
shutil.rmtree(FOLDER, ignore_errors=True)
os.mkdir(FOLDER)
os.chdir(FOLDER)

KEYS, ANGLES, KEV = [2, 1, 1, 0, 0, 0], [0.0, 0, 0, 10, 70, 130], 12.39842
DETECTOR = "instrument/detector/"


def frames(*numbers: int) -> NDArray[np.uint16]:
    return (100 * np.array(numbers)[:, None, None] + np.arange(24).reshape(4, 6)).astype("u2")


ALL, DARKS, FLATS, VIEWS = frames(1, 2, 3, 4, 5, 6), frames(1), frames(2, 3), frames(4, 5, 6)


def create(name: str) -> h5py.File:
    return h5py.File(name, "w", libver=("v110", "v110"))


def fill(group: h5py.Group, items: Mapping[str, object]) -> h5py.Group:
    """A tuple is a value and its unit, and a dict the attributes of a group."""
    for name, value in items.items():
        if isinstance(value, dict):
            group.require_group(name).attrs.update(value)
        elif isinstance(value, tuple):
            group[name] = value[0]
            group[name].attrs["units"] = value[1]
        elif value is not None:
            group[name] = value
    return group


def nxtomo(f: h5py.File, name: str, more: Mapping[str, object] = {}, **attributes: float) -> h5py.Group:
    return fill(
        f.create_group(name),
        {
            ".": attributes,
            DETECTOR + "data": ALL,
            DETECTOR + "image_key": KEYS,
            "sample/rotation_angle": (ANGLES, "degree"),
            "instrument/beam/incident_energy": (KEV, "keV"),
            **more,
        },
    )


def virtual(group: h5py.Group, name: str, length: int, sources: Mapping[int, tuple[str, str, int]]) -> None:
    layout = h5py.VirtualLayout((length, 4, 6), "u2")
    for at, (file, dataset, count) in sources.items():
        layout[at:at + count] = h5py.VirtualSource(file, dataset, (count, 4, 6))
    group.create_virtual_dataset(name, layout)


with create("esrf.nx") as f:
    cone = {DETECTOR + "distance": (3, "m"), "instrument/source/distance": (-1.5, "m")}
    sample = {
        DETECTOR + "x_pixel_size": (6, "um"),
        "sample/x_pixel_size": (2, "um"),
        "sample/propagation_distance": (1, "m"),
    }
    nxtomo(f, "1.4", {**cone, DETECTOR + "x_pixel_size": (2, "um")}, version=1.4)
    nxtomo(f, "1.5", {**sample, DETECTOR + "distance": (3, "m")}, version=1.5)
    nxtomo(f, "cone", {**sample, **cone}, version=1.5)
    nxtomo(f, "contradiction", {**sample, **cone, "instrument/source/distance": (-9, "m")})
    nxtomo(f, "wavelength", {**sample, **cone, "instrument/beam/incident_wavelength": (2, "angstrom")})
    nxtomo(f, "flag", {DETECTOR + "x_flipped": True, DETECTOR + "y_flipped": False})
    for name, version in ("turned", 1.4), ("mcstas", 2.0):
        entry = nxtomo(f, name, {DETECTOR + "transformations/ry": (180, "degree")}, version=version)
        entry[DETECTOR + "transformations/ry"].attrs["vector"] = 0, 1, 0
    nxtomo(
        f,
        "aborted",
        {DETECTOR + "image_key": KEYS + [0, 0, 1], "sample/rotation_angle": (ANGLES + [190, 250, 250], "deg")},
    )
    entry = nxtomo(
        f,
        "unwritten",
        {
            DETECTOR + "data": None,
            DETECTOR + "image_key": KEYS + [0] * 3,
            "sample/rotation_angle": (ANGLES + [0] * 3, "deg"),
        },
    )
    entry.create_dataset(DETECTOR + "data", (9, 4, 6), "u2", chunks=(1, 4, 6))[:6] = ALL
    nxtomo(f, "few keys", {DETECTOR + "image_key": KEYS[:4]})
    nxtomo(f, "radians", {"sample/rotation_angle": np.radians(ANGLES)})
    f.attrs["default"] = "cone"

# Frames that are large enough to solve.
with create("solvable.nx") as f:
    noise = (
        np.random.default_rng(1).poisson(np.where(np.equal(KEYS, 2), 10, 1000)[:, None, None], (6, 16, 16)).astype("u2")
    )
    nxtomo(
        f,
        "entry",
        {**cone, DETECTOR + "data": noise, DETECTOR + "x_pixel_size": (1, "um"), DETECTOR + "x_flipped": True},
        version=1.4,
    )
    nxtomo(f, "upended", {DETECTOR + "data": noise, DETECTOR + "y_flipped": True})
    fill(f, {"stack": noise, "kind": KEYS, "motor": (ANGLES, "deg")})

with create("phase.nx") as f:
    fill(
        f.create_group("entry"),
        {
            "instrument/sample/data": VIEWS[:, None],
            "instrument/bright_field/data": FLATS,
            "instrument/dark_field/data": DARKS,
            "instrument/sample/sequence_number": [3, 4, 5],
            "instrument/bright_field/sequence_number": [2, 6],
            "sample/rotation_angle": (ANGLES[3:], "deg"),
            "instrument/sample/x_pixel_size": (2, "um"),
            "instrument/sample/distance": (1, "m"),
            "instrument/monochromator/wavelength": (0.1, "nm"),
        },
    )

with create("lima.h5") as f:
    fill(
        f.create_group("entry_0000"),
        {
            ".": {"NX_class": "NXentry"},
            "ID/pco/data": ALL,
            "measurement/data": h5py.SoftLink("/entry_0000/ID/pco/data"),
            "ID/pco/plot/data": h5py.SoftLink("/entry_0000/ID/pco/data"),
            "log": h5py.ExternalLink("gone.h5", "log"),
        },
    )

camera = h5py.ExternalLink("lima.h5", "entry_0000/measurement/data")
with create("diamond.nxs") as f:
    fill(
        f.create_group("entry"),
        {
            "instrument/pco/data": camera,
            "instrument/pco/image_key": KEYS,
            "pco/data": camera,
            "pco": {"NX_class": "NXdata", "signal": "data"},
            "sum/total": np.ones(6),
            "sum/stage": (ANGLES, "deg"),
            "sum": {"NX_class": "NXdata", "signal": "total", "axes": ["stage"]},
            "diode/data": h5py.ExternalLink("gone.h5", "data"),
            "diode": {"NX_class": "NXcollection"},
        },
    )

with create("lost.nxs") as f:
    lost = h5py.ExternalLink("/nowhere/pco.hdf", "data")
    nxtomo(f, "entry1/tomo_entry", {DETECTOR + "data": lost, "data/data": lost})
    f["entry1/pco/data"] = lost

with create("unknown.h5") as f:
    fill(f, {"stack": ALL, "preview": ALL[0], "kind": KEYS, "motor": (ANGLES, "deg")})

with create("aps.h5") as f:
    fill(f, {"exchange/data": VIEWS, "exchange/data_white": FLATS, "exchange/theta": ANGLES[3:] + [190]})
    fill(
        f.create_group("process/acquisition"),
        {"flat_fields/mode": "Both", "dark_fields/dark_field_mode": "None", "dark_fields/dark_field_value": [77.0]},
    )
    fill(
        f.create_group("measurement/instrument"),
        {
            "monochromator/energy": (KEV, "keV"),
            "detection_system/objective/resolution": (2, "microns"),
            "sample_motor_stack/detector_distance": (1000, "mm"),
        },
    )

with create("axes.h5") as f:
    fill(
        f,
        {
            "exchange/data": VIEWS.transpose(1, 0, 2),
            "grey": np.stack([VIEWS] * 3, -1),
            "one": np.stack([VIEWS[0]] * 3, -1),
            "colour": np.moveaxis(VIEWS, 0, -1),
        },
    )
    f["exchange/data"].attrs["axes"] = "y:theta:x"

with create("bliss.h5") as f:
    fill(
        f.create_group("8.1"),
        {
            "title": "tomo:basic",
            "technique/scan/energy": (KEV, "keV"),
            "technique/scan/sample_detector_distance": (1000, "mm"),
            "technique/optic/sample_pixel_size": (2, "um"),
            "technique/detector/edge/flipping": [False, True],
        },
    )
    runs = [
        ("dark", DARKS, None),
        ("flat", FLATS[:1], None),
        ("projections", VIEWS[:2], ANGLES[3:5]),
        ("reference images", FLATS[1:], None),
        ("projections", VIEWS[2:], ANGLES[5:]),
        ("static images", frames(9), [0.0]),
    ]
    for number, (title, pixels, angles) in enumerate(runs, 9):
        fill(
            f.create_group(f"{number}.1"),
            {
                "title": title,
                "instrument/edge/data": pixels,
                "instrument/edge": {"NX_class": "NXdetector"},
                "measurement/hrsrot": angles and (angles, "deg"),
            },
        )

with create("sequences.h5") as f:
    # Each sequence has a side camera and a usual motor that must not be taken.
    turned = (ANGLES[3:], "deg")
    sequences: list[tuple[dict[str, object], dict[str, object]]] = [
        (
            {"tomoconfig/rotation": ["alias", "spin"], "tomoconfig/rotation_is_clockwise": True},
            {"measurement/spin": ([-10, -70, -130, -190], "deg"), "instrument/positioners/alias": (-10, "deg")},
        ),
        ({"scan/motor": ["translation", "sy", "rotation", "spin"]}, {"instrument/positioners/spin": ANGLES[3:]}),
        ({"tomoconfig/rotation": "spin", "scan/field_of_view": "Full"}, {"measurement/srot": turned}),
        ({"scan/field_of_view": None, "scan/half_acquisition": True}, {"measurement/srot": turned}),
    ]
    for k, (technique, motors) in enumerate(sequences):
        fill(
            f.create_group(f"{4 * k + 1}.1/technique"),
            {
                "scan/energy": (KEV, "keV"),
                "scan/sample_detector_distance": (8000, "mm"),
                "scan/effective_propagation_distance": (1000, "mm"),
                "optic/sample_pixel_size": (2, "um"),
                "scan/field_of_view": "Half",
                "tomoconfig/detector": ["frelon", "edge"],
                **technique,
            },
        )
        for key, pixels in (2, DARKS), (1, FLATS), (0, VIEWS):
            fill(
                f.create_group(f"{4 * k + 4 - key}.1"),
                {
                    "technique/image_key": key,
                    "instrument/basler/data": frames(9),
                    "instrument/basler": {"NX_class": "NXdetector"},
                    "instrument/edge/data": pixels,
                    "instrument/edge": {"NX_class": "NXdetector"},
                    "measurement/srot": ([1, 2, 3], "deg"),
                    **motors,
                },
            )

with create("rotations.h5") as f:
    rotations: dict[str, tuple[object, dict[str, object]]] = {
        "stepped": (None, {"rotation_start": ([10], "degrees"), "rotation_step": ([60], "degrees"), "num_angles": [3]}),
        "short names": (np.zeros(0), {"start": 130, "step": (-np.pi / 3, "rad")}),
        "stopped": (None, {"step": 60, "num_angles": 5}),
        "dropped": (None, {"step": 60, "num_angles": 5}),
        "too few": (None, {"step": 60, "num_angles": 2}),
        "no step": (None, {"start": 0, "step": 0}),
        "listed": (ANGLES[3:], {"start": 0, "step": 1}),
        "small": ([0, 2.5, 5], {}),
        "half turn": (np.radians([0, 90, 180]), {}),
        "open turn": (np.radians([0, 120, 240]), {}),
    }
    for name, (theta, rotation) in rotations.items():
        scan = fill(f.create_group(name), {"exchange/data": VIEWS, "exchange/theta": theta})
        fill(scan.create_group("process/acquisition/rotation"), rotation)
    fill(f, {"stopped/defaults/NDArrayUniqueId": [1, 2, 1, 2, 3], "dropped/defaults/NDArrayUniqueId": [1, 2, 1, 3, 5]})
    fill(f, {"frames": VIEWS, "motor": np.radians([0, 50, 140])})

with create("triggered.nxs") as f:
    gone = h5py.ExternalLink("gone.h5", "data")
    for name, trigger, imaging in (
        ("copied", gone, ALL),
        ("whole", np.ones((6, 1, 1)), ALL),
        ("channels", np.ones((6, 4, 1)), ALL),
        ("no camera", np.ones((6, 4, 1)), gone),
    ):
        entry = fill(f.create_group(name), {".": {"default": "box"}, "instrument/stage/value": ANGLES})
        for detector, data in ("box", trigger), ("pco", imaging):
            fill(entry.create_group("instrument/" + detector), {"data": data, "image_key": KEYS})
            fill(
                entry.create_group(detector),
                {
                    ".": {"NX_class": "NXdata", "axes": ["theta_set", ".", "."], "theta_indices": 0},
                    "data": h5py.SoftLink(f"/{name}/instrument/{detector}/data"),
                    "theta": entry["instrument/stage/value"],
                    "theta_set": h5py.ExternalLink("gone.h5", "set"),
                },
            )
    # The library reads a virtual dataset without its source as zeros.
    hollow = h5py.VirtualLayout((6,), "f8")
    hollow[:] = h5py.VirtualSource("gone.h5", "set", (6,))
    plot = {"NX_class": "NXdata", "axes": ["time"], "omega_indices": [0]}
    for name, omega in ("spare axis", ANGLES), ("hollow", None):
        entry = nxtomo(f, name, {"sample/rotation_angle": None, "sum": plot, "sum/omega": omega})
        entry.create_virtual_dataset("sample/rotation_angle", hollow)

with create("als.h5") as f:
    names = ["drk_0000_0002", "bak_0000_0000", "bak_0000_0002", "_0000_0000", "_0000_0001", "_0000_0002"]
    fill(f, {f"rock/rock{name}.tif": frame[None] for name, frame in zip(names, ALL)})

with create("fxi.h5") as f:
    fill(
        f,
        {
            "img_tomo": VIEWS,
            "img_bkg": FLATS,
            "img_bkg_avg": FLATS[:1],
            "img_dark": DARKS,
            "angle": ANGLES[3:],
            "X_eng": KEV,
            "Pixel Size": "20.0nm",
        },
    )

with create("writer.h5") as f:
    f.create_dataset("data", data=ALL, maxshape=(None, 4, 6), chunks=(1, 4, 6))
    f.swmr_mode = True
    f.flush()
    shutil.copy("writer.h5", "swmr.h5")
os.remove("writer.h5")

with create("part.h5") as f:
    f["data"] = DARKS

with create("virtual.nx") as f:
    nxtomo(f, "swmr link", {DETECTOR + "data": h5py.ExternalLink("swmr.h5", "data")})
    virtual(nxtomo(f, "swmr source", {DETECTOR + "data": None}), DETECTOR + "data", 8, {0: ("swmr.h5", "data", 6)})
    virtual(f, "short", 2, {0: ("part.h5", "data", 2)})
    virtual(f, "hole", 3, {0: ("part.h5", "data", 1), 2: ("part.h5", "data", 1)})
    # The test makes these sources by copying part.h5.
    virtual(f, "many", 60, {i: (f"part{i}.h5", "data", 1) for i in range(60)})
    virtual(f, "nested", 60, {0: (".", "many", 60)})
