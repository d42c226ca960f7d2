import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import phaseret


def test_focus_finds_the_number(command, temporary):
    command("simulate", "--size=128", "--fresnel-number=0.01", "--photons=5000", "-o", "case")
    printed = command("focus", "case/hologram1.npy", "--fresnel-number=0.011", "--json", "-o", "plot.png").stdout

    result = phaseret.focus(np.load("case/hologram1.npy"), fresnel_number=0.011)

    assert result.fresnel_number == pytest.approx(0.01, rel=0.01)
    assert result.fresnel_numbers == [json.loads(printed)["fresnel_number"]]
    assert set(result.report) == phaseret.FocusReport.__required_keys__
    assert result._repr_png_() == Path("plot.png").read_bytes()
    assert not any(temporary.iterdir())


def test_no_optimum_is_an_error_that_keeps_the_plot():
    noise = np.random.default_rng(1).poisson(1000, (64, 64))
    with pytest.raises(phaseret.UnclearFocusError, match="no clear optimum") as caught:
        phaseret.focus(noise, fresnel_number=0.02, output="plot.png")
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert result.figure == Path("plot.png").read_bytes()
    with pytest.raises(phaseret.PhaseretError, match="no clear optimum"):
        result.fresnel_number

    with pytest.raises(phaseret.PhaseretError, match="plot.png exists"):
        phaseret.focus(noise, fresnel_number=0.02, output="plot.png")
