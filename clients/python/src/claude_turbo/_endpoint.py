"""Finds the daemon, by the file that it keeps in its folder."""

import json
import os
import re
import stat
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from .errors import DaemonNotRunning, TurboError

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Endpoint:
    port: int
    token: str = field(repr=False)
    #: None where the port is to be used.
    socket: Optional[Path]


def default_home() -> Path:
    return Path(os.environ.get("CLAUDE_TURBO_HOME") or Path.home() / ".claude-turbo")


def find_endpoint(home: Path) -> Endpoint:
    path = home / "endpoint.json"
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise TurboError(f"{path} is from a newer claude-turbo. Upgrade this package.")
        port, token = stored["port"], stored["token"]
        if not (isinstance(port, int) and 0 < port < 65536 and re.fullmatch(r"\w+", token)):
            raise ValueError
    except OSError as error:
        raise DaemonNotRunning(f"{path} cannot be read") from error
    except (ValueError, KeyError, TypeError) as error:
        raise DaemonNotRunning(f"{path} is damaged") from error

    socket = _find_socket(home, port, token)
    # Another user may have the port of such an install, and must not be sent the token.
    if socket is None and stored.get("socket_only") and sys.platform != "win32":
        raise DaemonNotRunning("its socket is not there")
    return Endpoint(port, token, socket)


def _find_socket(home: Path, port: int, token: str) -> Optional[Path]:
    if sys.platform == "win32":
        return None
    own = home / f"daemon-{port}.sock"
    if own.exists():
        return own
    # The daemon puts it here when the path in its own folder would be too long for a socket.
    folder = Path(f"/tmp/claude-turbo-{os.getuid()}")
    shared = folder / f"{token[:12]}-{port}.sock"
    try:
        found = folder.lstat()
    except OSError:
        return None
    is_private = stat.S_ISDIR(found.st_mode) and found.st_mode & 0o077 == 0
    return shared if is_private and found.st_uid == os.getuid() and shared.exists() else None
