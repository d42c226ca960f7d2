"""Runs the binary, and relays what it says."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ._errors import BinaryNotFoundError, PhaseretError, PhaseretWarning, UsageError

EXIT_FAILED = 1
EXIT_SOME_VIEWS_FAILED = 3

# A warning appears without a delay that one would notice.
_POLL_SECONDS = 0.1
# Ctrl-C and Jupyter signal the child too, and a second signal would end it before it has tidied up.
_OWN_STOP_SECONDS = 2.0
# Enough to remove unfinished files on a slow network disk.
_GRACE_SECONDS = 5.0

_PREFIX = "phaseret: "
_WARNING = _PREFIX + "warning: "
# A message may have several lines. The last two starts are those of a crash.
_MESSAGE_START = re.compile(r"^(?=phaseret: |panic: |fatal error: )", re.MULTILINE)
_USAGE_HINT = re.compile(r"\nRun '.* --help' for usage\.$")


@dataclass(frozen=True)
class Outcome:
    code: int
    stdout: str
    warnings: tuple[str, ...]
    # The last message that is no warning.
    complaint: str

    def check(self) -> None:
        """Raises the command's error, if it had one."""
        if self.code == 0:
            return
        if self.code < 0:
            raise PhaseretError(
                f"phaseret was ended by signal {-self.code}. "
                "If the system did that for lack of memory, use roi=, bin= or fewer threads="
            )
        # A crash has the exit code of wrong usage, but not this hint.
        message, hints = _USAGE_HINT.subn("", self.complaint)
        if hints:
            raise UsageError(message)
        raise PhaseretError(message or f"phaseret ended with exit code {self.code} and no message")


def find_binary() -> str:
    binary = shutil.which("phaseret")
    if binary is None:
        raise BinaryNotFoundError(
            "the phaseret binary is not on the PATH. In a clone of the repository, run `go install ./cmd/phaseret`, "
            "and add `$(go env GOPATH)/bin` to the PATH before Python or Jupyter starts"
        )
    return binary


def run(command: Sequence[str]) -> Outcome:
    """Waits for the command. However this ends, the child has ended too."""
    # Files, unlike pipes, never fill up, and can be polled on every system without a thread.
    with tempfile.TemporaryDirectory(prefix="phaseret-") as folder:
        out_path, err_path = Path(folder, "stdout"), Path(folder, "stderr")
        with out_path.open("wb") as out, err_path.open("wb") as err, err_path.open("rb") as reader:
            messages = _Messages(reader)
            # It stays in our process group, so that it ends with a closed terminal or a restarted kernel.
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            try:
                while not _ends_within(child, _POLL_SECONDS):
                    messages.show_progress()
                    messages.read()
            except BaseException as cause:
                _stop(child, may_be_stopping=isinstance(cause, KeyboardInterrupt))
                raise
            messages.read(to_the_end=True)
        if child.returncode == 0:
            messages.show_progress()
        return Outcome(child.returncode, _decode(out_path.read_bytes()), tuple(messages.warnings), messages.last)


def _ends_within(child: subprocess.Popen[bytes], seconds: float) -> bool:
    try:
        child.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _stop(child: subprocess.Popen[bytes], may_be_stopping: bool) -> None:
    try:
        if not (may_be_stopping and _ends_within(child, _OWN_STOP_SECONDS)):
            child.terminate()
            _ends_within(child, _GRACE_SECONDS)
    finally:
        # A second interrupt comes straight here.
        child.kill()
        child.wait()


def _decode(raw: bytes) -> str:
    return raw.decode("utf-8", errors="replace")


class _Messages:
    """The child's standard error, as it grows."""

    def __init__(self, reader: BinaryIO) -> None:
        self.warnings: list[str] = []
        self.last = ""
        self._reader = reader
        self._unfinished = b""
        self._unshown: list[str] = []

    def read(self, to_the_end: bool = False) -> None:
        self._unfinished += self._reader.read()
        if not (to_the_end or self._unfinished.endswith(b"\n")):
            return
        text, self._unfinished = _decode(self._unfinished), b""
        for message in filter(None, map(str.rstrip, _MESSAGE_START.split(text))):
            if message.startswith(_WARNING):
                self.warnings.append(message.removeprefix(_WARNING))
                _warn_caller(self.warnings[-1])
            else:
                self.last = message.removeprefix(_PREFIX)
                self._unshown.append(message)

    def show_progress(self) -> None:
        """Prints the messages that the child has outlived, and that are therefore not its error."""
        while self._unshown:
            print(self._unshown.pop(0), file=sys.stderr)


def _warn_caller(message: str) -> None:
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    # warnings.warn shows a text once for each line of code, so a loop's later results would look sound.
    module = frame.f_globals.get("__name__", "<unknown>")
    warnings.warn_explicit(message, PhaseretWarning, frame.f_code.co_filename, frame.f_lineno, module)
