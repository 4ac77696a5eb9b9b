import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Optional, Union, cast

from ._endpoint import default_home, find_endpoint
from ._exchange import exchange, exchange_async
from .errors import TurboError
from .results import Codebook, Compressed, CompressOptions, Repeat, Stats

Conversation = Union[Sequence[Mapping[str, Any]], Mapping[str, Any]]


class _Settings:
    def __init__(
        self, home: Union[str, "os.PathLike[str]", None] = None, timeout: float = 30
    ) -> None:
        """`home` is the daemon's folder, and `timeout` is in seconds."""
        self.home = default_home() if home is None else Path(home)
        self.timeout = timeout


def _proxy_url_in(status: Mapping[str, Optional[str]]) -> str:
    url = status["proxy_url"]
    if url is None:
        raise TurboError(
            "Another program has the proxy's port. "
            'Choose a free one with "claude-turbo install --port N".'
        )
    return url


class Client(_Settings):
    """Looks for the daemon at each call, so it outlasts a restart, and has nothing to close."""

    def compress(
        self, conversation: Conversation, options: Optional[CompressOptions] = None
    ) -> Compressed:
        """Shortens a list of messages, or a whole request, of Anthropic's or OpenAI's API."""
        payload = {"conversation": conversation, "options": options or {}}
        return cast(Compressed, self._call("compress", payload))

    def stats(self, since: Optional[str] = None) -> Stats:
        """What `claude-turbo stats --json` prints. `since` is a date, or a time back such as 7d."""
        return cast(Stats, self._call("stats", {"since": since}))

    def check_redundancy(self, texts: Sequence[str]) -> list[Repeat]:
        """Finds the instructions that these texts give more than once."""
        answer = self._call("check-redundancy", {"texts": texts})
        return cast(list[Repeat], answer["repeats"])

    def derive_codebook(self, text: str) -> Codebook:
        """The compact form of a text of instructions, such as a CLAUDE.md."""
        return cast(Codebook, self._call("derive-codebook", {"text": text}))

    def proxy_url(self) -> str:
        """The base URL for Anthropic's SDK. For OpenAI's, add /v1."""
        return _proxy_url_in(self._call("status", {}))

    def _call(self, route: str, payload: object) -> Any:
        return exchange(find_endpoint(self.home), route, payload, self.timeout)


class AsyncClient(_Settings):
    """The same methods as `Client`, for asyncio."""

    async def compress(
        self, conversation: Conversation, options: Optional[CompressOptions] = None
    ) -> Compressed:
        payload = {"conversation": conversation, "options": options or {}}
        return cast(Compressed, await self._call("compress", payload))

    async def stats(self, since: Optional[str] = None) -> Stats:
        return cast(Stats, await self._call("stats", {"since": since}))

    async def check_redundancy(self, texts: Sequence[str]) -> list[Repeat]:
        answer = await self._call("check-redundancy", {"texts": texts})
        return cast(list[Repeat], answer["repeats"])

    async def derive_codebook(self, text: str) -> Codebook:
        return cast(Codebook, await self._call("derive-codebook", {"text": text}))

    async def proxy_url(self) -> str:
        return _proxy_url_in(await self._call("status", {}))

    async def _call(self, route: str, payload: object) -> Any:
        return await exchange_async(find_endpoint(self.home), route, payload, self.timeout)
