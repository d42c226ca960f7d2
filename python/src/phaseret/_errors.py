"""The errors and warnings that all commands share."""


class PhaseretError(Exception):
    """The command failed, or a result lacks what was asked of it."""


class UsageError(PhaseretError, ValueError):
    """A keyword is missing, has a bad value or contradicts another."""


class BinaryNotFoundError(PhaseretError):
    """The phaseret binary is not on the PATH."""


class PhaseretWarning(UserWarning):
    """A warning of the command."""
