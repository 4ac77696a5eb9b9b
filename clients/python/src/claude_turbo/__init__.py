"""A client for the claude-turbo daemon that runs on this machine."""

from .client import AsyncClient, Client
from .errors import DaemonNotRunning, RequestRefused, TurboError
from .results import Codebook, Compressed, CompressOptions, Repeat, Stats

__all__ = [
    "AsyncClient",
    "Client",
    "Codebook",
    "CompressOptions",
    "Compressed",
    "DaemonNotRunning",
    "Repeat",
    "RequestRefused",
    "Stats",
    "TurboError",
]
