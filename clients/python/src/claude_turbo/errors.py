class TurboError(Exception):
    """Every error that this package raises about the daemon."""


class DaemonNotRunning(TurboError):
    def __init__(self, reason: str) -> None:
        super().__init__(
            f"The claude-turbo daemon is not running ({reason}). "
            'Start it with "claude-turbo start".'
        )


class RequestRefused(TurboError):
    """The daemon has answered with an error. `status` is its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
