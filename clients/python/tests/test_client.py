"""These need a running daemon, which `npm run test:clients` starts in a temporary home folder."""

import asyncio
import json
import os
import socket
import threading
from pathlib import Path

import pytest

from claude_turbo import AsyncClient, Client, DaemonNotRunning, RequestRefused, TurboError

HOME = Path(os.environ["CLAUDE_TURBO_HOME"])
RULE = "Never commit a file that holds a secret."


@pytest.fixture(params=["sync", "async"])
def call(request):
    def run(method, *arguments, **settings):
        if request.param == "sync":
            return getattr(Client(**settings), method)(*arguments)
        return asyncio.run(getattr(AsyncClient(**settings), method)(*arguments))

    return run


def home_with(folder, **endpoint):
    (folder / "endpoint.json").write_text(json.dumps({"format_version": 1, **endpoint}))
    return folder


def test_compress_shortens_a_repeat_and_keeps_all_else(call):
    text = "Größe 🙂 \ud83d of the table. " * 50
    messages = [{"role": "user", "content": text}] * 2
    request = {"model": "gpt-5.5", "seed": 2**63 - 1, "messages": messages}
    result = call("compress", request, {"preset": "aggressive", "aliases": False})
    first, second = result["conversation"]["messages"]
    assert first == messages[0]
    assert second["content"].startswith("[claude-turbo: same as")
    assert result["conversation"]["seed"] == 2**63 - 1
    assert result["report"]["tokensAfter"] < result["report"]["tokensBefore"]


def test_a_large_conversation_comes_back_whole(call):
    messages = [{"role": "user", "content": "ü" * 1_000_000}]
    assert call("compress", messages, {"cache": False})["conversation"] == messages


def test_stats_are_the_daemons(call):
    assert call("stats", "7d")["agents"][0]["requests"] == 1
    assert call("stats", "2999-01-01")["requests"] == 0


def test_check_redundancy_names_each_place(call):
    (repeat,) = call("check_redundancy", [RULE, f"# Git\n\n{RULE}"])
    assert repeat["places"] == [
        {"index": 0, "line": 1, "heading": None},
        {"index": 1, "line": 3, "heading": "Git"},
    ]


def test_derive_codebook(call):
    codebook = call("derive_codebook", "- The project is written in TypeScript.\n")
    assert codebook["bytes_after"] == len(codebook["text"]) < codebook["bytes_before"]


def test_it_is_reached_on_its_port_too(call, tmp_path):
    endpoint = json.loads((HOME / "endpoint.json").read_text())
    home = home_with(tmp_path, port=endpoint["port"], token=endpoint["token"])
    assert call("proxy_url", home=home).startswith(f"http://127.0.0.1:{endpoint['port']}/")


@pytest.mark.parametrize(
    "method, arguments, status, words",
    [
        ("compress", [[], {"preset": "tiny"}], 400, "preset must be"),
        ("stats", ["yesterday"], 400, "since"),
        ("check_redundancy", ["one text"], 400, "list of texts"),
        ("derive_codebook", ["x" * 9_000_000], 413, "at most 1 MB"),
    ],
    ids=["options", "since", "texts", "size"],
)
def test_a_refusal_names_its_cause(call, method, arguments, status, words):
    with pytest.raises(RequestRefused, match=words) as caught:
        call(method, *arguments)
    assert caught.value.status == status


@pytest.mark.parametrize("content", [None, "", "[]", '{"format_version": 1, "port": "x"}'])
def test_with_no_daemon_it_says_how_to_start_one(call, tmp_path, content):
    if content is not None:
        (tmp_path / "endpoint.json").write_text(content)
    with pytest.raises(DaemonNotRunning, match="claude-turbo start"):
        call("stats", home=tmp_path)


def test_a_port_that_may_be_another_users_is_not_called(call, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        home = home_with(tmp_path, port=other.getsockname()[1], token="t", socket_only=True)
        with pytest.raises(DaemonNotRunning):
            call("stats", home=home)
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()


def test_silence_ends_in_an_error(call, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        home = home_with(tmp_path, port=silent.getsockname()[1], token="t")
        with pytest.raises(TurboError, match="did not answer in 0.05 s"):
            call("stats", home=home, timeout=0.05)


def test_another_programs_answer_is_not_taken(call, tmp_path):
    def answer(server):
        with server.accept()[0] as connection:
            connection.recv(65536)
            connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi")

    with socket.create_server(("127.0.0.1", 0)) as other:
        threading.Thread(target=answer, args=[other]).start()
        with pytest.raises(DaemonNotRunning, match="another program"):
            call("stats", home=home_with(tmp_path, port=other.getsockname()[1], token="t"))
