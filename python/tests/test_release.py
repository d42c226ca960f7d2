"""What a release of the package offered and stored still works. The first release had no package."""

import json
from pathlib import Path

import numpy as np
import pytest
from public_names import public_names

import phaseret

RELEASES = Path(__file__).parents[2] / "testdata/release"


@pytest.fixture
def copy_of(tmp_path):
    def copy(release):
        for stored in filter(Path.is_file, (RELEASES / release).rglob("*")):
            path = tmp_path / stored.relative_to(RELEASES / release)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(stored.read_bytes().replace(b"@ROOT@", bytes(tmp_path)))
        # Git keeps no empty folder, so this one of each scan is made again.
        for manifest in tmp_path.glob("*/batch/manifest.json"):
            manifest.with_name("runs-" + json.loads(manifest.read_bytes())["id"]).mkdir()

    return copy


def test_names_and_signatures_remain():
    released = (RELEASES / "36e4cda/python.txt").read_text().splitlines()
    assert "batch(stack=True)" in released
    assert set(released) - set(public_names()) == set()


@pytest.mark.parametrize("release", ["32d32c7", "36e4cda"])
def test_half_finished_scan_resumes(release, copy_of):
    copy_of(release)
    stored = {view: Path(f"half/phase/{view:06}.npy").read_bytes() for view in (0, 2)}
    scan = phaseret.batch(config="half/settings.toml", output="half", no_figure=True)
    assert "2 of them in this run" in scan.message
    assert [view.status for view in scan.views] == ["done"] * 4
    assert scan.phase.shape == (4, 32, 32)
    assert stored == {view: Path(f"half/phase/{view:06}.npy").read_bytes() for view in stored}


def test_scan_of_arrays_resumes_from_the_same_call(copy_of):
    copy_of("36e4cda")
    inputs = set(Path("arrays/inputs").iterdir())
    views = np.stack([np.load(f"views/{view}.npy") for view in range(4)])
    shifts = np.loadtxt("shifts.csv", delimiter=",", skiprows=1)
    scan = phaseret.batch(views, flat=np.load("flat.npy"), shifts=shifts, fresnel_number=0.1, output="arrays")
    assert "4 of 4 views done, 3 of them in this run" in scan.message
    assert set(Path("arrays/inputs").iterdir()) == inputs


def test_finished_scan_gives_its_slices(copy_of):
    copy_of("36e4cda")
    now = phaseret.slices("turn", rows=[16], axis=15.5).slices
    stored = np.load("slices/slices.npy")
    assert np.linalg.norm(now - stored) < 0.25 * np.linalg.norm(stored)
