"""One request to the daemon. The standard library has no HTTP client for asyncio, and none for a
Unix socket, so this speaks the little HTTP that the daemon's answers need."""

import asyncio
import json
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._endpoint import Endpoint
from .errors import DaemonNotRunning, RequestRefused, TurboError

CHUNK_BYTES = 1 << 16
MAX_ANSWER_BYTES = 64 << 20
HEAD = re.compile(
    rb"HTTP/1\.[01] (\d{3}).*?\r\ncontent-length: (\d+)(?=\r).*?\r\n\r\n", re.I | re.S
)


def _request(endpoint: Endpoint, route: str, payload: object) -> bytes:
    body = json.dumps(payload, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
    # Half a character cannot be UTF-8, and this writes it as JSON would escape it.
    content = body.encode("utf-8", "backslashreplace")
    head = (
        f"POST /claude-turbo/v1/{route} HTTP/1.1\r\n"
        f"Host: 127.0.0.1:{endpoint.port}\r\n"
        f"Authorization: Bearer {endpoint.token}\r\n"
        f"Content-Length: {len(content)}\r\n\r\n"
    )
    return head.encode() + content


class _Answer:
    def __init__(self) -> None:
        self._received = bytearray()
        self.value: Any = None

    def add(self, chunk: bytes) -> bool:
        """Returns whether the answer is whole, and raises if it is an error."""
        self._received += chunk
        head = HEAD.match(self._received[:CHUNK_BYTES])
        if head is None or len(self._received) < head.end() + int(head[2]):
            if chunk and len(self._received) < MAX_ANSWER_BYTES:
                return False
            raise TurboError("The claude-turbo daemon did not finish its answer.")
        status = int(head[1])
        try:
            self.value = json.loads(self._received[head.end() :])  # noqa: E203
            if status != 200:
                raise RequestRefused(status, self.value["error"]["message"])
        except (ValueError, KeyError, TypeError) as error:
            raise DaemonNotRunning("another program has its port") from error
        return True


@contextmanager
def _explaining(timeout: float) -> Iterator[None]:
    try:
        yield
    except (ConnectionRefusedError, FileNotFoundError) as error:
        raise DaemonNotRunning("nothing answers at its address") from error
    except (socket.timeout, asyncio.TimeoutError) as error:
        raise TurboError(f"The claude-turbo daemon did not answer in {timeout} s.") from error
    except OSError as error:
        raise TurboError(f"The connection to the claude-turbo daemon failed: {error}") from error


def exchange(endpoint: Endpoint, route: str, payload: object, timeout: float) -> Any:
    request, answer = _request(endpoint, route, payload), _Answer()
    family = socket.AF_UNIX if endpoint.socket else socket.AF_INET
    with _explaining(timeout), socket.socket(family) as connection:
        connection.settimeout(timeout)
        connection.connect(
            str(endpoint.socket) if endpoint.socket else ("127.0.0.1", endpoint.port)
        )
        connection.sendall(request)
        while not answer.add(connection.recv(CHUNK_BYTES)):
            pass
    return answer.value


async def exchange_async(endpoint: Endpoint, route: str, payload: object, timeout: float) -> Any:
    request, answer = _request(endpoint, route, payload), _Answer()

    async def converse() -> None:
        if endpoint.socket:
            reader, writer = await asyncio.open_unix_connection(endpoint.socket)
        else:
            reader, writer = await asyncio.open_connection("127.0.0.1", endpoint.port)
        try:
            writer.write(request)
            while not answer.add(await reader.read(CHUNK_BYTES)):
                pass
        finally:
            writer.transport.abort()

    with _explaining(timeout):
        await asyncio.wait_for(converse(), timeout)
    return answer.value
