"""The shapes of the daemon's JSON. A newer daemon may add keys."""

from typing import Any, Literal, Optional, TypedDict, Union


class CompressOptions(TypedDict, total=False):
    preset: Literal["light", "balanced", "aggressive"]
    format: Literal["anthropic", "openai"]
    repeats: bool
    aliases: Union[bool, dict[str, int]]
    instructions: dict[str, str]
    cache: bool
    toolFree: bool


class StageReport(TypedDict):
    name: str
    tokensBefore: int
    tokensAfter: int
    changes: int


class Report(TypedDict):
    preset: str
    tokensBefore: int
    tokensAfter: int
    stages: list[StageReport]


class Compressed(TypedDict):
    #: A list of messages or a whole request, whichever was given.
    conversation: Any
    report: Report


class Usage(TypedDict):
    input_tokens: int
    cache_creation_input_tokens: int
    cache_read_input_tokens: int
    output_tokens: int


class Totals(TypedDict):
    requests: int
    usage: Usage
    cost_usd: float
    saved_usd: float


class AgentTotals(Totals):
    id: str


class DayTotals(Totals):
    date: str


class RuleTotals(TypedDict):
    id: str
    fires: int
    overrides: int
    saved_usd: float


class Stats(Totals):
    agents: list[AgentTotals]
    days: list[DayTotals]
    rules: list[RuleTotals]
    #: The dollars leave these out.
    unpriced_models: list[str]


class Place(TypedDict):
    #: Which of the given texts, counted from 0.
    index: int
    line: int
    heading: Optional[str]


class Repeat(TypedDict):
    text: str
    places: list[Place]


class Instruction(TypedDict):
    line: int
    text: str
    #: None when it is kept word for word.
    encoded: Optional[str]
    kept_because: Optional[str]


class Codebook(TypedDict):
    text: str
    instructions: list[Instruction]
    bytes_before: int
    bytes_after: int
    estimated_tokens_saved: int
