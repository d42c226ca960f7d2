import pickle
from pathlib import Path

import numpy as np
import pytest

import phaseret

QUICK = {"fresnel_number": 0.02, "method": "ctf"}


def test_scan_and_slices_are_those_of_the_command(command, views, temporary):
    np.save("views.npy", views)
    command("batch", "views.npy", "--fresnel-number=0.02", "--method=ctf", "--angles=0:150", "--stack", "-o", "scan")
    command("slices", "scan", "--rows=20,31", "--axis=39.5", "--filter=hann", "-o", "cut")

    with phaseret.batch(views, angles=(0, 150), **QUICK) as scan:
        phase = scan.phase
        assert [view.angle_deg for view in scan.views] == [0, 30, 60, 90, 120, 150]
        assert scan._repr_png_().startswith(b"\x89PNG") and scan.absorption is None
        cut = phaseret.slices(scan, rows=np.array([20, 31]), axis=39.5, filter="hann")

    assert not any(temporary.iterdir())
    assert isinstance(phase, np.memmap) and phase.tobytes() == np.load("scan/phase.npy").tobytes()
    assert cut.slices.tobytes() == np.load("cut/slices.npy").tobytes()
    assert cut._repr_png_() == Path("cut/slices.png").read_bytes()
    assert set(cut.report) == phaseret.SlicesReport.__required_keys__
    with pytest.raises(phaseret.PhaseretError, match="was removed"):
        phaseret.slices(scan)


def test_temporary_folder_goes_with_the_scan(views, temporary):
    scan = phaseret.batch(list(views), **QUICK)
    with pytest.raises(TypeError, match="output="):
        pickle.dumps(scan)
    phase = scan.phase
    del scan
    assert not any(temporary.iterdir())
    assert np.array_equal(phase, phaseret.batch(views, **QUICK).phase)


def test_failed_views_keep_the_rest(views):
    views = views.astype(np.float32)
    views[4] = np.nan
    with pytest.warns(phaseret.PhaseretWarning) as warned:
        with pytest.raises(phaseret.FailedViewsError, match="1 of 6 views failed") as caught:
            phaseret.batch(views, **QUICK)
    scan = caught.value.result
    assert any("view 4 failed" in str(warning.message) for warning in warned)
    assert [view.view for view in scan.views if view.status == "failed" and view.error] == [4]
    assert np.isnan(scan.phase[4]).all() and np.isfinite(scan.phase[[0, 1, 2, 3, 5]]).all()


def test_arrays_resume_and_other_arrays_are_refused(views):
    assert len(phaseret.batch(views, views=np.s_[::3], output="scan", **QUICK).phase) == 2
    assert "6 of 6 views done, 4 of them in this run" in phaseret.batch(views.copy(), output="scan", **QUICK).message
    views[5, 0, 0] += 1
    with pytest.raises(phaseret.PhaseretError, match="--force"):
        phaseret.batch(views, output="scan", **QUICK)
    assert len(list(Path("scan/inputs").iterdir())) == 1
    assert "6 of them in this run" in phaseret.batch(views, output="scan", force=True, **QUICK).message


def test_a_range_gives_its_own_views_and_keeps_the_others(views):
    whole = phaseret.batch(views, **QUICK).phase
    for chosen in (np.s_[1:2], np.s_[::2], np.s_[:], np.s_[1::2]):
        scan = phaseret.batch(views, views=chosen, output="scan", **QUICK)
        assert np.array_equal(scan.phase, whole[chosen])
        assert [view.view for view in scan.views] == list(range(6)[chosen])
    assert np.array_equal(np.load("scan/phase.npy"), whole)


def test_an_outdated_stack_is_never_returned(views):
    phaseret.batch(views, views="0:3", output="scan", **QUICK)
    part = phaseret.batch(views, views="3:6", shard=(0, 2), output="scan", **QUICK)
    assert part.figure is None
    with pytest.raises(phaseret.PhaseretError, match="other shards"):
        part.phase
    with pytest.raises(phaseret.PhaseretError, match="stack=True"):
        phaseret.batch(views, views="3:6", stack=False, output="scan", **QUICK).phase


@pytest.mark.parametrize("change", [{"views": "0:2", "weight": 5, "force": True}, {"views": "2:4"}])
def test_a_scan_never_shows_the_views_of_a_later_run(change, views):
    first = phaseret.batch(views, views="0:2", output="scan", **QUICK)
    phaseret.batch(views, output="scan", **change, **QUICK)
    with pytest.raises(phaseret.PhaseretError, match="a later run"):
        first.phase


def test_absorption(views):
    pure = phaseret.batch(views[:2], delta_beta=0, **QUICK)
    assert pure.absorption.shape == (2, 64, 80)
    with pytest.raises(phaseret.PhaseretError, match="no phase"):
        pure.phase
    both = phaseret.batch(views[:2], views="1:", fresnel_number=0.02, absorption=True, bin=2)
    assert np.array_equal(both.absorption, [np.load(both.folder / "absorption/000001.npy")])


def test_shifts_as_an_array(views):
    Path("shifts.csv").write_text("view,x,y\n0,1.5,-2\n1,0,3.25\n")
    by_array = phaseret.batch(views[:2], shifts=[(1.5, -2), (0, 3.25)], **QUICK).phase
    assert np.array_equal(by_array, phaseret.batch(views[:2], shifts="shifts.csv", **QUICK).phase)
    assert not np.array_equal(by_array, phaseret.batch(views[:2], **QUICK).phase)
