"""Arrays, slices and iterators stand for what a list or a text would say."""

import os
from pathlib import Path

import numpy as np
import pytest

import phaseret

QUICK = {"fresnel_number": 0.02, "method": "ctf", "no_figure": True}


def saved(views, names):
    Path("scan").mkdir()
    for view, name in zip(views, names):
        np.save(f"scan/{name}.npy", view)
    return [Path(f"scan/{name}.npy") for name in names]


@pytest.mark.parametrize("names", [
    ["v8", "v9", "v10", "v11", "v13", "v14"],
    ["a_-20", "a_-10", "a_0", "a_10", "a_20", "a_30"],
    ["a2", "B10", "c1", "D", "e", "F"],
])
def test_a_search_gives_what_the_folder_gives(names, views):
    saved(views, names)
    folder = phaseret.batch("scan", angles=(0, 120), **QUICK)
    for search in (Path("scan").glob("*.npy"), set(Path("scan").iterdir()), os.scandir("scan")):
        scan = phaseret.batch(search, angles=(0, 120), **QUICK)
        np.testing.assert_array_equal(scan.phase, folder.phase)
        assert [view.angle_deg for view in scan.views] == [view.angle_deg for view in folder.views]


def test_ordered_collections_keep_their_order(views):
    paths = saved(views, "abcdef")
    want = phaseret.batch(views[::-1], **QUICK).phase
    texts = np.array([str(path) for path in paths[::-1]])
    for given in (np.array(paths[::-1]), texts, texts.astype("S"), reversed(paths), (view for view in views[::-1])):
        np.testing.assert_array_equal(phaseret.batch(given, **QUICK).phase, want)


def test_rows_are_chosen_as_in_numpy(views):
    scan = phaseret.batch(views, angles=(0, 150), **QUICK)
    rows = np.arange(64)
    for index in (np.s_[20:24], np.s_[::30], np.s_[-2:], np.s_[62:99], [-1], rows % 40 == 3, np.nonzero(rows == 9)):
        assert phaseret.slices(scan, rows=index, axis=np.array([39.5])).report["rows"] == rows[index].tolist()
    for mixed in ("3,10:12,::40", [3, "10:12", np.s_[::40]], [3, range(10, 12), "::40"]):
        assert phaseret.slices(scan, rows=mixed, axis=39.5).report["rows"] == [3, 10, 11, 0, 40]
    with pytest.raises(phaseret.UsageError, match="none of the 64 rows"):
        phaseret.slices(scan, rows=np.s_[70:])


class DataFrame:
    """What pandas' and Polars' tables have in common."""

    def __init__(self, **columns):
        self.columns, self.values = list(columns), np.column_stack(list(columns.values()))

    def __array__(self, *args, **keywords):
        return self.values


def test_an_array_gives_each_view_its_angle(views):
    angles = np.array([0, 100, 20, 130.25, 60, 170])
    scan = phaseret.batch(views, angles=angles, **QUICK)
    assert [view.angle_deg for view in scan.views] == angles.tolist()
    other = phaseret.batch(views, angles=(0, 150), **QUICK)
    np.testing.assert_allclose(
        phaseret.slices(other, angles=angles, axis=39.5, output="slices").slices,
        phaseret.slices(scan, axis=39.5).slices, atol=1e-6,
    )
    with pytest.raises(phaseret.UsageError, match="5 angles"):
        phaseret.batch(views, angles=angles[:5], **QUICK)


def test_shifts_in_any_form(views):
    x, y = np.arange(6) / 2, np.linspace(-1, 1, 6)
    want = phaseret.batch(views, shifts=np.c_[x, y], **QUICK).phase
    for given in (zip(x, y), np.c_[x, y][:, None], np.rec.fromarrays([y, x], names="y,x"), DataFrame(y=y, x=x)):
        np.testing.assert_array_equal(phaseret.batch(views, shifts=given, **QUICK).phase, want)
