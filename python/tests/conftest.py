"""The tests run the installed package against the phaseret binary on the PATH."""

import subprocess
import tempfile
from types import SimpleNamespace

import numpy as np
import pytest


def pytest_configure(config):
    # Frames this small draw warnings. The tests of warnings ask for them.
    config.addinivalue_line("filterwarnings", "ignore::phaseret.PhaseretWarning")


@pytest.fixture(scope="session")
def command():
    def run(*arguments):
        return subprocess.run(["phaseret", *map(str, arguments)], check=True, capture_output=True, encoding="utf-8")

    return run


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """Gives each test its own working folder, and returns its folder for temporary files."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture(scope="session")
def simulated(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    command("simulate", "--size=64x80", "--fresnel-number=0.02,0.013", "--peak-phase=0.5", "--no-noise", "-o", folder)
    return SimpleNamespace(**{path.stem: np.load(path) for path in folder.glob("*.npy")})


@pytest.fixture
def hologram(simulated):
    return np.random.default_rng(1).poisson(simulated.hologram1).astype(np.uint16)


@pytest.fixture
def views(simulated):
    return np.random.default_rng(2).poisson(simulated.hologram1, (6, 64, 80)).astype(np.uint16)


@pytest.fixture
def raw(simulated):
    """A 16-bit camera with a gain of 3, an offset, uneven pixels and one saturated pixel."""
    random = np.random.default_rng(3)
    response = random.uniform(0.9, 1.1, (64, 80))

    def record(photons, frames):
        shape = (frames, 64, 80)
        return (3 * random.poisson(photons * response, shape) + random.normal(100, 2, shape)).astype(np.uint16)

    frame = record(simulated.hologram1, 1)[0]
    frame[5, 7] = 65535
    return SimpleNamespace(frame=frame, flats=record(1000, 8), darks=record(0, 4))
