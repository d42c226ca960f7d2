import typing

import numpy as np
import pytest

import phaseret


def test_volume_of_arrays_is_that_of_the_command_and_near_the_truth(command, temporary):
    command("simulate", "--views=24", "--size=16x48", "--fresnel-number=0.05", "--photons=5000", "-o", "sim")
    command("volume", "--config=sim/scan.toml", "-o", "vol")
    views, flats, truth = (np.load(f"sim/{name}.npy") for name in ("hologram1", "flats", "truth"))

    result = phaseret.volume(views, flat=flats, fresnel_number=0.05, angles=np.arange(24) * 7.5)

    np.testing.assert_array_equal(result.volume, np.load("vol/volume.npy"))
    assert result.volume.dtype == np.float32
    assert np.linalg.norm(result.volume - truth) < 0.25 * np.linalg.norm(truth)
    assert set(result.report) == set(typing.get_type_hints(phaseret.VolumeReport))
    fit_keys = set(typing.get_type_hints(phaseret._reports.ViewFit)) - {"left_out", "beam_drift_px"}
    assert set(result.report["view_fits"][0]) == fit_keys
    assert result._repr_png_().startswith(b"\x89PNG")
    assert result.output is None and not any(temporary.iterdir())


def test_rows_and_zarr(command):
    command("simulate", "--views=24", "--size=16x32", "--fresnel-number=0.05", "--photons=5000", "-o", "sim")
    quick = dict(config="sim/scan.toml", method="ctf", no_figure=True)

    part = phaseret.volume(rows=np.s_[3:7], zarr=True, output="part", **quick)

    assert part.volume.shape == (4, 32, 32) and part.report["first_row"] == 3
    assert (part.output / "volume.ome.zarr/.zattrs").is_file()
    np.testing.assert_array_equal(phaseret.volume(rows=np.int64(4), **quick).volume, part.volume[1:2])


def test_scratch_is_used_and_not_recorded(command, tmp_path):
    command("simulate", "--views=24", "--size=16x32", "--fresnel-number=0.05", "--photons=5000", "-o", "sim")
    quick = dict(config="sim/scan.toml", method="ctf", no_figure=True)

    with pytest.raises(phaseret.PhaseretError, match="choose another --scratch"):
        phaseret.volume(scratch=tmp_path / "sim/scan.toml", **quick)
    result = phaseret.volume(scratch=tmp_path / "fast", output="vol", **quick)

    assert "fast" not in (result.output / "settings.toml").read_text()
    assert not (tmp_path / "fast").exists()


def test_missing_angles_are_named(views):
    with pytest.raises(phaseret.UsageError, match="no rotation angles"):
        phaseret.volume(views, fresnel_number=0.02)
