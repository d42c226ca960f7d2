import inspect
import re
import typing
from pathlib import Path

import numpy as np
import pytest

import phaseret
from phaseret._arguments import SWITCHES, command_line
from phaseret._inputs import Inputs

FUNCTIONS = [phaseret.reconstruct, phaseret.focus, phaseret.batch, phaseret.slices, phaseret.volume]


def flags_of(command, function):
    """Maps each keyword to the name of its value, which a switch lacks, and its help."""
    listing = command(function.__name__, "--help").stdout.partition("\nFlags:\n")[2]
    unwrapped = re.sub(r"\n {7,}", " ", listing)
    listing = "\n".join(line for line in unwrapped.splitlines() if line.startswith(" "))
    found = re.findall(r"^ +(?:-\w, )?--([\w-]+)(?: (\S+))?  +(.*)$", listing, re.MULTILINE)
    assert len(found) == len(listing.strip().splitlines())
    # focus always asks for JSON.
    return {name.replace("-", "_"): (value, text) for name, value, text in found if name not in ("help", "json")}


def keywords_of(function):
    return {name: p for name, p in inspect.signature(function).parameters.items() if p.kind is p.KEYWORD_ONLY}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_keywords_are_the_flags(command, function):
    flags, keywords = flags_of(command, function), keywords_of(function)
    if function is phaseret.volume:
        # It returns the voxels, which a submission has not.
        for name in ("slurm", "tasks", "sbatch", "print_script"):
            del flags[name]
    assert set(keywords) == set(flags)
    switches = {name for name, (value, _) in flags.items() if not value}
    assert switches == SWITCHES & set(flags)
    assert switches == {name for name, keyword in keywords.items() if keyword.annotation.startswith("bool")}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_choices_are_those_of_the_command(function):
    aliases = {name: keyword.annotation.split()[0] for name, keyword in keywords_of(function).items()}
    types = {name: getattr(phaseret._types, alias, None) for name, alias in aliases.items()}
    choices = {name: typing.get_args(kind) for name, kind in types.items() if typing.get_origin(kind) is typing.Literal}
    assert choices
    for name, typed in choices.items():
        with pytest.raises(phaseret.UsageError) as refusal:
            function("input", **{name: "?"})
        offered = str(refusal.value).partition("is not one of ")[2].split(", ")
        assert set(offered) == set(typed), name


@pytest.mark.parametrize("keywords, flags", [
    ({"weight": 0.1 + 0.2}, ["--weight=0.30000000000000004"]),
    ({"weight": np.float32(0.1)}, ["--weight=0.10000000149011612"]),
    ({"bin": np.int64(2), "frame": 0, "gain": np.array(2.5)}, ["--bin=2", "--frame=0", "--gain=2.5"]),
    ({"fresnel_number": np.array([1e-7, 0.5])}, ["--fresnel-number=1e-07,0.5"]),
    ({"distance": ("1 m", "2m"), "empty_beam": ["top", "left"]}, ["--distance=1 m,2m", "--empty-beam=top,left"]),
    ({"roi": np.s_[8:, :40], "views": np.s_[::3]}, ["--roi=8:,:40", "--views=::3"]),
    ({"views": range(2, 9), "shard": (0, 4)}, ["--views=2:9", "--shard=0/4"]),
    ({"angles": (-90, 89.5)}, ["--angles=-90:89.5"]),
    ({"angles": np.array([0, 179.5]), "shard": np.array([0, 4])}, ["--angles=0:179.5", "--shard=0/4"]),
    ({"angles": "names", "angle_unit": "radians"}, ["--angles=names", "--angle-unit=radians"]),
    ({"angles": Path("names"), "horizontal_axis": True}, ["--angles=./names", "--horizontal-axis=true"]),
    ({"roi": np.s_[8:56]}, ["--roi=8:56,:"]),
    ({"roi": np.s_[8:56, ...]}, ["--roi=8:56,:"]),
    ({"roi": np.s_[..., 8:56]}, ["--roi=:,8:56"]),
    ({"roi": np.s_[..., 1:9, 8:56]}, ["--roi=1:9,8:56"]),
    ({"views": np.arange(1, 9, 3)}, ["--views=1:8:3"]),
    ({"views": np.int64(7)}, ["--views=7:8"]),
    ({"axis": np.array([31.5]), "bin": np.float64(2)}, ["--axis=31.5", "--bin=2"]),
    ({"energy": np.array(["11keV"]), "rings": np.array([True])}, ["--energy=11keV", "--rings=true"]),
    ({"distance": (f"{z}mm" for z in (9, 10)), "empty_beam": {"top"}}, ["--distance=9mm,10mm", "--empty-beam=top"]),
    ({"dark": {"d10", "d9"}, "mask": np.array(["m"])}, ["--dark=d9", "--dark=d10", "--mask=m"]),
    ({"sbatch": ["--time=1", "-p a,b"]}, ["--sbatch=--time=1", "--sbatch=-p a,b"]),
    ({"autofocus": np.True_, "slurm": False, "weight": None}, ["--autofocus=true"]),
    ({"config": "a.toml", "autofocus": False}, ["--config=a.toml", "--autofocus=false"]),
])
def test_values(keywords, flags, tmp_path):
    assert command_line(keywords, Inputs(tmp_path)) == [*flags, "--"]


@pytest.mark.parametrize("keywords, error, words", [
    ({"flat": []}, phaseret.UsageError, "flat is an empty list"),
    ({"flat": iter([])}, phaseret.UsageError, "flat is an empty list"),
    ({"flat": {"a": "a.tif"}}, TypeError, "flat has an item of type dict"),
    ({"distance": {"1m", "2m"}}, TypeError, "has no order"),
    ({"weight": np.ones(2)}, TypeError, r"not an array of shape \(2,\)"),
    ({"views": (0, 4)}, TypeError, "views takes a slice"),
    ({"views": np.array([0, 1, 3])}, phaseret.UsageError, "even steps"),
    ({"shard": np.array([0, 4])}, phaseret.UsageError, "give output="),
    ({"flat": [[np.ones((9, 9)), np.ones((9, 9), "u2")]]}, phaseret.UsageError, "one shape and dtype"),
    ({"dark": np.ones(9)}, phaseret.UsageError, r"dark has the shape \(9,\)"),
    ({"dark": np.ones((9, 9), complex)}, phaseret.UsageError, "dark has the dtype complex"),
    ({"dark": np.ma.masked_equal(np.eye(9, dtype="u2"), 1)}, phaseret.UsageError, "masked array of uint16"),
    ({"mask": np.ma.masked_equal(np.eye(9), 1)}, phaseret.UsageError, "filled"),
    ({"mask": ""}, phaseret.UsageError, "mask is an empty path"),
    ({"output": ""}, phaseret.UsageError, "output is an empty path"),
    ({"weight": True}, TypeError, "weight takes a number"),
    ({"autofocus": "no"}, TypeError, "True or False"),
    ({"roi": (0, 8, 0, 8)}, TypeError, "roi takes slices"),
    ({"roi": np.s_[::2, :]}, phaseret.UsageError, "TOP:BOTTOM,LEFT:RIGHT"),
    ({"roi": np.s_[:-4, :]}, phaseret.UsageError, "cannot count from the end"),
    ({"angles": np.s_[0:180]}, TypeError, r"\(first, last\)"),
    ({"shifts": np.ones(6)}, phaseret.UsageError, "a row of x and y"),
    ({"slurm": True}, phaseret.UsageError, "give output="),
])
def test_bad_values_are_named(keywords, error, words, views, temporary):
    with pytest.raises(error, match=words):
        phaseret.batch(views, fresnel_number=0.02, **keywords)
    assert not any(temporary.iterdir())
