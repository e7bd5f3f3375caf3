"""The failures that a user can act on."""


class CablingError(Exception):
    """Base of every error that cabling raises on purpose."""


class InputError(CablingError, ValueError):
    """A file or an argument is wrong. The message names the place and the cause."""


class InfeasibleError(CablingError):
    """No valid network exists for the farm. The message gives the proof."""


class NoNetworkError(CablingError):
    """The solver ended without a valid network, although one may exist."""
