"""Failures of the link to a vehicle."""

from planner.errors import CoveyError


class LinkError(CoveyError):
    """The vehicle did not confirm. It may still have obeyed: its next `Status` tells."""


class RefusedError(LinkError):
    """The vehicle said no, or Covey would not ask. Asking again at once will not help."""


class CancelledError(LinkError):
    """The station gave the call up."""
