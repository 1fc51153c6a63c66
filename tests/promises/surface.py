"""All that a program can rely on, as lines of text. A later release may add lines, and lose none.

To record a release: `python -m tests.promises.surface > tests/promises/COMMIT/surface.txt`.
"""

import base64
import inspect
import json
import re
import socket
import tempfile
from contextlib import closing
from pathlib import Path

import click
import httpx
from click.testing import CliRunner

import broadcastd
from broadcastd.cli import main
from broadcastd.config.settings import load_settings
from broadcastd.daemon.control.client import replies
from broadcastd.data import VOICES
from broadcastd.voice.default import build_default_voice
from tests.support.agency import bulletin, hours_ago
from tests.support.daemon import Daemon, eventually

_REPLY_TYPES = {bool: "boolean", int: "number", float: "number", str: "string"}


def shape(name, value):
    """The keys of some JSON, each with its type. A null promises the key alone."""
    yield name
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from shape(f"{name}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from shape(f"{name}[]", inner)
    elif value is not None:
        yield f"{name} is a {_REPLY_TYPES[type(value)]}"


def python_names():
    for name in broadcastd.__all__:
        thing = getattr(broadcastd, name)
        yield f"python {name}"
        if inspect.isfunction(thing):
            yield from _parameters(name, thing)
        for field, info in getattr(thing, "model_fields", {}).items():
            yield f"python {name}.{field}"
            if not info.is_required():
                yield f"python {name}.{field} defaults to {info.default!r}"
        if inspect.isclass(thing):
            for member, value in vars(thing).items():
                if isinstance(value, property):
                    yield f"python {name}.{member}"
                elif inspect.isfunction(value) and not member.startswith("_"):
                    yield from _parameters(f"{name}.{member}", value)


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"python {name} needs {[each.name for each in parameters if each.default is each.empty]}"
    for at, each in enumerate(parameters):
        if each.kind is not each.KEYWORD_ONLY:
            yield f"python {name} takes {each.name} in place {at}"
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"python {name} takes {each.name} by name"
        if each.default is not each.empty:
            yield f"python {name} {each.name} defaults to {each.default!r}"


def commands(command=main, name="command broadcastd"):
    yield name
    for each in command.params:
        if isinstance(each, click.Option):
            for flag in (*each.opts, *each.secondary_opts):
                yield f"{name} {flag}{'' if each.is_flag else ' VALUE'}"
                if not each.required:
                    yield f"{name} runs without {flag}"
                for choice in getattr(each.type, "choices", ()):
                    yield f"{name} {flag} {choice}"
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    fewest = sum(each.required for each in arguments)
    most = 3 if any(each.nargs < 0 for each in arguments) else len(arguments)
    yield from (f"{name} takes {count} arguments" for count in range(fewest, most + 1))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in command.list_commands(context):
            yield from commands(command.get_command(context, inner), f"{name} {inner}")


def settings(folder):
    """Every key, with the value that it has when a station leaves it out."""
    path = folder / "defaults.toml"
    path.write_text('slots = [{start = "16:00"}]\n[console]\n[metrics]\n')
    defaults = load_settings(path).model_dump()
    tables = defaults | {"slots": defaults["slots"][0]}
    yield from _defaults("setting ", tables)


def _defaults(name, table):
    for key, value in table.items():
        yield f"{name}{key}"
        if isinstance(value, dict):
            yield from _defaults(f"{name}{key}.", value)
        elif not str(value).startswith("/"):  # a default folder depends on the machine
            yield f"{name}{key} defaults to {json.dumps(value, default=str)}"


def printed_json(folder, voice):
    def run(*arguments):
        return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False).stdout

    feed, sound, cues = folder / "feed.txt", folder / "out.wav", folder / "cues.json"
    feed.write_bytes(bulletin(hours_ago(1)))
    yield from shape("json read", json.loads(run("read", "practice", "--json", "--voice", voice)))
    said = run("say", "那覇では、", "-o", sound, "--json", "--voice", voice)
    yield from shape("json say", json.loads(said))
    run("render", feed, "-o", sound, "--duration", 30, "--cues", cues, "--voice", voice)
    yield from shape("json cues", json.loads(cues.read_bytes()))
    run("chart", "practice", "-o", chart := folder / "chart.geojson")
    yield from shape("json chart", json.loads(chart.read_bytes()))
    trains = Path(__file__).parents[2] / "docs/trains/trains.toml"
    yield from shape(
        "json script", json.loads(run("voice", "script", "--json", "--config", trains))
    )
    (config := folder / "check.toml").write_text(_station(voice) + 'state_dir = "checked"')
    found = json.loads(run("check", "--json", "--config", config))
    yield from shape("json check", found)
    yield from (f"json check tries {each['name']}" for each in found["checks"])


def running_daemon(folder, voice):
    """The socket, the as-run log, the console's routes and the metrics, through one slot."""
    (folder / "feed.txt").write_bytes(bulletin(hours_ago(1)))
    metrics = f"127.0.0.1:{_free_port()}"
    listening = f'console.listen = "127.0.0.1:{_free_port()}"\nmetrics.listen = "{metrics}"\n'
    slots = f'slots = [{{start = "{hours_ago(-6):%H:%M}"}}]'
    with Daemon(folder, _station(voice) + listening + slots) as daemon:
        console = daemon.ready()["console"]
        yield from _off_air(daemon)
        yield from _on_air(daemon)
        slot = daemon.do("slots")[0]["id"]
        for event in daemon.do("as-run", slot=slot):
            if event["event"] in ("slot", "started", "sentence", "command", "finished"):
                event.pop("cut", None)  # whether `stop` cuts a sentence is a matter of timing
                yield from shape(f"as-run {event['event']}", event)
        with httpx.Client(trust_env=False, timeout=120) as client:
            yield from _routes(client, console, slot, daemon.ready()["programme"])
            for line in client.get(f"http://{metrics}/metrics").text.splitlines():
                yield from (f"metric {name}" for name in re.findall(r"^broadcastd\S+", line))


def _station(voice):
    return f'feed.url = "feed.txt"\nvoice.path = "{voice}"\naudio.device = "file:air.wav"\n'


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _asked(daemon, command, whole=False, **values):
    reply = daemon.ask(command, **values)
    name = " ".join(["socket", command, *values])
    yield f"{name} answers {'ok' if reply['ok'] else reply['error']['code']}"
    yield from shape(f"{name} reply", reply) if whole else (f"{name} reply.{key}" for key in reply)


def _off_air(daemon):
    for command in ("status", "script", "pause", "no-such-command"):
        yield from _asked(daemon, command, whole=True)
    for command in ("health", "fetch", "cancel-next", "restore-next", "acknowledge", "reload"):
        yield from _asked(daemon, command)
    yield from _asked(daemon, "move-next", time="+30")
    yield from _asked(daemon, "move-next", time="soon")
    yield from _asked(daemon, "play", duration="long")
    yield from _asked(daemon, "as-run", slot="20000101-000000")
    for text in (b"nothing", bulletin(hours_ago(1), force=5)):
        yield from _asked(daemon, "load", base64=base64.b64encode(text).decode())
    yield from _asked(daemon, "unload")
    with closing(replies(daemon.state / "control.sock", {"command": "watch"})) as watching:
        yield from (f"socket watch reply.{key}" for key in json.loads(next(watching)))


def _on_air(daemon):
    daemon.ready()
    yield from _asked(daemon, "play", duration=600)
    daemon.wait_for(lambda status: status["sentence"] and status["rate"])
    yield from _asked(daemon, "status", whole=True)
    yield from _asked(daemon, "play")
    yield from _asked(daemon, "end-at", time="+30")
    for command in ("skip", "pause", "play", "stop"):
        yield from _asked(daemon, command)
    daemon.finished()
    eventually(lambda: daemon.do("slots")[0]["aircheck"])
    yield from _asked(daemon, "slots", whole=True)


def _routes(client, console, slot, programme):
    def answer(method, route, **how):
        path = route.replace("SLOT", slot).replace("PROGRAMME", programme)
        response = client.request(method, console + path, **how)
        kind = response.headers["Content-Type"].partition(";")[0]
        name = f"route {method} /{route} {json.dumps(how['json']) if how else ''}".strip()
        yield f"{name} answers {response.status_code} {kind}"
        if route == "api/chart":
            yield from (f"{name} reply.chart.{key}" for key in response.json()["chart"])

    for route in ("", "api/chart", "api/chart.svg", "api/airchecks/SLOT"):
        yield from answer("GET", route)
    yield from answer("GET", "api/sentences/1?programme=PROGRAMME")
    yield from answer("POST", "api/session", json={"token": ""})
    for command in ("status", "script", "slots", "fetch", "acknowledge", "pause", "skip", "stop"):
        yield from answer("POST", "api/command", json={"command": command})
    for command in ("as-run", "end-at"):
        yield from answer("POST", "api/command", json={"command": command})
    yield from answer("POST", "api/command", json={"command": "play", "duration": 5})
    key = base64.b64encode(bytes(16)).decode()
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    headers = upgrade | {"Sec-WebSocket-Key": key}
    with client.stream("GET", f"{console}api/live", headers=headers) as response:
        yield f"route GET /api/live answers {response.status_code}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, voice = Path(name), build_default_voice(VOICES)
        lines = {*python_names(), *commands(), *settings(folder), *printed_json(folder, voice)}
        print(*sorted({*lines, *running_daemon(folder, voice)}), sep="\n")
