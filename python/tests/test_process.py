import os
import signal
import subprocess
import sys
import textwrap
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

import phaseret


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a Python script in the binary's place, for what the real one cannot be made to do."""

    def install(body):
        script = tmp_path / "phaseret"
        script.write_text(f"#!{sys.executable}\nimport os, signal, sys, time\n{textwrap.dedent(body)}")
        script.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))

    return install


def test_warnings_point_at_the_caller_every_time(hologram):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            line = sys._getframe().f_lineno + 1
            result = phaseret.reconstruct(hologram, fresnel_number=0.002, method="ctf", photons=1e6)
    assert result.report["warnings"]
    assert [str(w.message) for w in caught] == 2 * result.report["warnings"] == 2 * list(result.warnings)
    assert {(w.category, w.filename, w.lineno) for w in caught} == {(phaseret.PhaseretWarning, __file__, line)}


def test_errors_carry_the_message_of_the_command(command, hologram, temporary):
    np.save("hologram.npy", hologram)
    for path, keywords, kind in [
        ("hologram.npy", {"energy": "11"}, phaseret.UsageError),
        ("absent.npy", {"energy": "11keV", "distance": "1m", "pixel_size": "1um"}, phaseret.PhaseretError),
    ]:
        with pytest.raises(subprocess.CalledProcessError) as printed:
            command("reconstruct", path, "-o", "out", *(f"--{k.replace('_', '-')}={v}" for k, v in keywords.items()))
        with pytest.raises(phaseret.PhaseretError) as caught:
            phaseret.reconstruct(path, **keywords)
        assert caught.type is kind
        assert f"phaseret: {caught.value}" == printed.value.stderr.splitlines()[0]
    assert not any(temporary.iterdir())


def test_missing_binary_says_how_to_install_it(hologram, monkeypatch, temporary):
    monkeypatch.setenv("PATH", str(temporary))
    with pytest.raises(phaseret.BinaryNotFoundError, match="go install"):
        phaseret.reconstruct(hologram, fresnel_number=0.02)


def test_a_crash_is_no_usage_error(stand_in):
    stand_in(r"""
        os.write(2, b"phaseret: warning: two\nlines\npanic: broken\n\ngoroutine 1")
        sys.exit(2)
    """)
    with pytest.warns(phaseret.PhaseretWarning, match=r"^two\nlines$"):
        with pytest.raises(phaseret.PhaseretError, match="^panic: broken\n\ngoroutine 1$") as caught:
            phaseret.reconstruct("a.npy")
    assert caught.type is phaseret.PhaseretError


def test_a_killed_child_is_named(stand_in):
    stand_in("os.kill(os.getpid(), signal.SIGKILL)")
    with pytest.raises(phaseret.PhaseretError, match="signal 9"):
        phaseret.reconstruct("a.npy")


def test_progress_is_printed(stand_in, capsys):
    stand_in(r"os.write(2, b'phaseret: 3 of 9 views, 2m0s left\n')")
    phaseret.batch("views")
    assert capsys.readouterr().err == "phaseret: 3 of 9 views, 2m0s left\n"


def test_a_warning_as_an_error_stops_the_running_child(stand_in):
    stand_in(r"""
        os.write(2, b"phaseret: warning: %d\n" % os.getpid())
        time.sleep(60)
    """)
    with warnings.catch_warnings(), pytest.raises(phaseret.PhaseretWarning) as caught:
        warnings.simplefilter("error", phaseret.PhaseretWarning)
        phaseret.reconstruct("a.npy")
    with pytest.raises(ProcessLookupError):
        os.kill(int(str(caught.value)), 0)


def interrupt(call, ready, send, temporary):
    """Interrupts a Python that makes the call, and checks that nothing of it remains."""
    code = f"import phaseret, signal; signal.signal(signal.SIGINT, signal.default_int_handler); {call}"
    environment = {**os.environ, "TMPDIR": str(temporary)}
    python = subprocess.Popen(
        [sys.executable, "-c", code], env=environment, start_new_session=True, stderr=subprocess.PIPE
    )
    try:
        deadline = time.monotonic() + 60
        while not ready():
            assert python.poll() is None and time.monotonic() < deadline
            time.sleep(0.02)
        send(python.pid, signal.SIGINT)
        assert python.communicate(timeout=60)[1].endswith(b"KeyboardInterrupt\n")
    finally:
        try:
            os.killpg(python.pid, signal.SIGKILL)
            survivors = True
        except ProcessLookupError:
            survivors = False
    assert not survivors
    assert not any(temporary.iterdir())


# A terminal and Jupyter signal the process group, and other front ends only Python.
@pytest.mark.parametrize("send", [os.killpg, os.kill])
def test_interrupt_stops_the_binary(send, views, temporary):
    Path("views").mkdir()
    for index, view in enumerate(views):
        np.save(f"views/{index}.npy", view)
    call = "phaseret.batch('views', fresnel_number=0.02, method='ctf', follow=True, output='scan')"
    interrupt(call, Path("scan/phase/000000.npy").exists, send, temporary)
    # A killed run would have left its folder.
    assert not list(Path("scan/batch").glob("runs-*/*"))


def test_interrupt_asks_a_stubborn_child_and_then_kills_it(stand_in, temporary):
    stand_in("""
        signal.signal(signal.SIGTERM, lambda *_: open("asked", "w").close())
        open("ready", "w").close()
        time.sleep(600)
    """)
    call = "phaseret._process._GRACE_SECONDS = 1; phaseret.reconstruct('a.npy')"
    interrupt(call, Path("ready").exists, os.kill, temporary)
    assert Path("asked").exists()
