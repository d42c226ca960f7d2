import json
import typing
from pathlib import Path

import numpy as np
import pytest

import phaseret
from phaseret import _reports

QUICK = {"fresnel_number": 0.02, "method": "ctf", "no_figure": True}


def same(a, b):
    return (a.dtype, a.shape, a.tobytes()) == (b.dtype, b.shape, b.tobytes())


def test_raw_frames_give_the_bytes_of_the_command(command, raw, simulated, temporary):
    for name, frames in vars(raw).items():
        np.save(name, frames)
    command("reconstruct", "frame.npy", "--flat=flats.npy", "--dark=darks.npy", "--fresnel-number=0.02", "-o", "out")

    result = phaseret.reconstruct(raw.frame, flat=raw.flats, dark=raw.darks, fresnel_number=0.02)

    assert not any(temporary.iterdir())
    for name in "phase", "model", "counts":
        assert same(getattr(result, name), np.load(f"out/{name}.npy")), name
    assert result._repr_png_() == Path("out/figure.png").read_bytes()
    assert {**result.report, "seconds": 0} == {**json.loads(Path("out/report.json").read_bytes()), "seconds": 0}
    assert result.report["unmeasured_pixels"]["saturated"] == 1
    assert np.linalg.norm(result.phase - simulated.truth) < 0.2 * np.linalg.norm(simulated.truth)
    assert result.absorption is None and result.output is None


def test_report_has_the_typed_keys(raw):
    result = phaseret.reconstruct(
        [raw.frame, raw.frame], flat=raw.flats, fresnel_number=[0.02, 0.02], flat_model="wave", absorption=True, bin=2
    )
    report = result.report
    for value, kind in [
        (report, phaseret.Report),
        (report["empty_beam"], _reports.EmptyBeam),
        (report["unmeasured_pixels"], _reports.UnmeasuredPixels),
        (report["calibrations"][0], _reports.Calibration),
        (report["shifts"][0], _reports.Shift),
        (report["steps"][0], _reports.Step),
    ]:
        assert set(value) == set(typing.get_type_hints(kind))
    assert result.absorption.shape == (32, 40)
    assert result.beam_amplitude.shape == result.beam_phase.shape == (2, 32, 40)
    assert abs(result.beam_amplitude.mean() - 1) < 0.1


class Dataset:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


@pytest.mark.parametrize("form", [
    lambda a: a.astype(">u2"),
    np.asfortranarray,
    lambda a: a[::-1].repeat(2, axis=1)[::-1, ::2],
    lambda a: a[None],
    lambda a: [a],
    lambda a: [[a]],
    np.ma.masked_array,
    Dataset,
])
def test_any_layout_is_the_same_image(form, raw):
    np.save("frame.npy", raw.frame)
    result = phaseret.reconstruct(form(raw.frame), **QUICK)
    assert same(result.phase, phaseret.reconstruct("frame.npy", **QUICK).phase)
    assert result.report["unmeasured_pixels"]["saturated"] == 1


def test_lists_give_each_distance_its_own_flats(simulated, raw):
    result = phaseret.reconstruct(
        [3 * simulated.hologram1, 3 * simulated.hologram2], fresnel_number=(0.02, 0.013), method="ctf",
        flat=[list(raw.flats[:5]), raw.flats[5:]], dark=list(raw.darks),
    )
    assert [(c["flats"], c["darks"]) for c in result.report["calibrations"]] == [(5, 4), (3, 4)]


def test_masks_mark_pixels_as_unmeasured(hologram):
    bad = np.zeros(hologram.shape, bool)
    bad[3, 10:14] = True
    by_keyword = phaseret.reconstruct(hologram, mask=bad, **QUICK)
    by_array = phaseret.reconstruct(np.ma.masked_array(hologram.astype(float), bad), **QUICK)
    assert np.array_equal(np.isnan(by_keyword.counts), bad)
    assert np.array_equal(np.isnan(by_array.counts), bad)


def test_region_and_numbers_arrive_whole(hologram):
    number = 0.1 / 3 - 0.013
    result = phaseret.reconstruct(hologram, roi=np.s_[8:, :48], fresnel_number=np.float64(number), method="ctf")
    assert same(result.phase, phaseret.reconstruct(hologram[8:, :48], fresnel_number=number, method="ctf").phase)
    assert result.report["fresnel_numbers"] == [number]


@pytest.mark.parametrize("name", ["-o", "a,b", "scan[2] *?", "Größe φ", "a=b 'c'"])
def test_odd_paths(name, raw):
    expected = phaseret.reconstruct(raw.frame, flat=raw.flats, **QUICK).phase
    np.save(f"{name}.npy", raw.frame)
    np.save(f"{name} 2.npy", raw.flats)
    assert same(phaseret.reconstruct(f"{name}.npy", flat=Path(f"{name} 2.npy"), output=name, **QUICK).phase, expected)
    assert same(phaseret.reconstruct(raw.frame, flat=raw.flats, output=name, force=True, **QUICK).phase, expected)


def test_patterns_and_home(raw, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for index, flat in enumerate(raw.flats):
        np.save(f"flat{index}.npy", flat)
    by_pattern = phaseret.reconstruct(raw.frame, flat="~/flat*.npy", **QUICK)
    assert same(by_pattern.phase, phaseret.reconstruct(raw.frame, flat=raw.flats, **QUICK).phase)


def test_output_repeats_from_its_settings_and_is_not_overwritten(hologram, tmp_path):
    first = phaseret.reconstruct(hologram, output="out", **QUICK)
    assert first.output == tmp_path / "out" and first.figure is None
    before = {path: path.read_bytes() for path in first.output.rglob("*") if path.is_file()}

    with pytest.raises(phaseret.PhaseretError, match="--force"):
        phaseret.reconstruct(hologram[::-1], output="out", **QUICK)

    assert before == {path: path.read_bytes() for path in first.output.rglob("*") if path.is_file()}
    assert same(phaseret.reconstruct(config="out/settings.toml").phase, first.phase)
