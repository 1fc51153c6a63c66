"""Is the station fit to go on air? Each check says what it found, or raises what is wrong."""

import asyncio
import ctypes
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Literal

from broadcastd.config.outputs import OutputSettings
from broadcastd.config.settings import Settings
from broadcastd.daemon.control.client import replies
from broadcastd.daemon.health.own_sounds import Trial, credit_trials, try_chime
from broadcastd.daemon.notify.notifier import station_name
from broadcastd.daemon.notify.sending import Result, send
from broadcastd.daemon.notify.wording import Letter
from broadcastd.daemon.outputs import shared_folder
from broadcastd.daemon.outputs.drop_folder import NO_BREAK_INS, has_only_folders
from broadcastd.daemon.outputs.streams import stream_target
from broadcastd.daemon.preparation.feed_inbox import dated
from broadcastd.daemon.preparation.telegram_feeds import survey
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records import as_run
from broadcastd.daemon.slots import Schedule, Slot, slot_id
from broadcastd.daemon.standby.etcd import Etcd, EtcdError, EtcdUpdate
from broadcastd.daemon.standby.members import NO_STANDBY, Member, describe, differences
from broadcastd.errors import BroadcastError
from broadcastd.messages import joined, listed, message_of, msg, restored, term
from broadcastd.outputs import stream
from broadcastd.outputs.leader import NO_CARD
from broadcastd.playout.fill import prepare_fill
from broadcastd.playout.player.process import probe
from broadcastd.playout.settings import Output
from broadcastd.programmes import (
    DEFAULT_PROGRAMME,
    NOTICE_KIND,
    PROGRAMMES,
    TELEGRAM_KIND,
    bulletin_feed,
    kind_for,
    kind_named,
    subscribe,
    towns_among,
)
from broadcastd.programmes.kind import Occasion
from broadcastd.sources.disk import DaemonThreads
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import produce
from broadcastd.voice.default import default_voice_path

MIN_FREE_BYTES = 500 * 10**6  # two programmes and an aircheck, with room to spare
_TIME_ERROR = 5  # from adjtimex(2): no time server is steering the clock


class CheckWarning(BroadcastError):
    """The slot will air, but an engineer should know."""


@dataclass(frozen=True, slots=True)
class Finding:
    name: str
    result: Literal["ok", "warning", "failed"]
    message: str


def findings(settings: Settings, now: datetime, *, send_trial: bool = False) -> Iterator[Finding]:
    checks: dict[str, Callable[[Settings, datetime], str]] = {
        "settings": _schedule,
        **(
            {"feed": _feed} if settings.feed.url or DEFAULT_PROGRAMME in settings.programmes else {}
        ),
        **({"jma": _telegrams} if settings.jma else {}),
        **({"break-in": _break_in} if settings.jma or has_only_folders(settings) else {}),
        **({"notices": _notices} if settings.notices else {}),
        "voice": _voice,
        "fill": _fill,
        "device": _device,
        "disk": _disk,
        "clock": _clock,
    }
    for number, output in enumerate(settings.outputs, 1):
        checks[msg("output {number}", number=number)] = partial(
            _stream if output.url else _drop_folder, output
        )
    if settings.break_in.chime or settings.break_in.long_chime_ranks:
        checks["chime"] = partial(_trial, partial(try_chime, settings))
    for number, trial in enumerate(credit_trials(settings, now), 1):
        checks[msg("credits {number}", number=number)] = partial(_trial, trial)
    if settings.alarms.notify or send_trial:
        checks["notify"] = partial(_notify, send_trial)
    if settings.standby:
        checks["standby"] = _standby
    for name, check in checks.items():
        try:
            yield Finding(name, "ok", check(settings, now))
        except (BroadcastError, OSError) as error:
            yield Finding(
                name, "warning" if isinstance(error, CheckWarning) else "failed", message_of(error)
            )


def _trial(trial: Callable[[], Trial], _settings: Settings, _: datetime) -> str:
    message, is_warning = trial()
    if is_warning:
        raise CheckWarning(message)
    return message


def _next_slot(settings: Settings, now: datetime) -> datetime | None:
    slot = next(Schedule(settings.slots, settings.zone).slots_after(now.timestamp()), None)
    return datetime.fromtimestamp(slot.starts_at, settings.zone) if slot else None


def _schedule(settings: Settings, now: datetime) -> str:
    expired = _expired(settings, now)
    if not (start := _next_slot(settings, now)):
        none = msg("No slot is scheduled, so only `ctl play` goes on air. Add [[slots]].")
        raise CheckWarning(joined(" ", [none, *expired]))
    found = msg("The next slot is at {start}.", start=start.isoformat())
    changes = Schedule(settings.slots, settings.zone).changed_by_daylight_saving(now.date())
    moved = [_daylight_saving(*change, settings.zone) for change in islice(changes, 4)]
    if expired or moved:
        raise CheckWarning(joined(" ", [found, *expired, *moved]))
    return found


def _expired(settings: Settings, now: datetime) -> list[str]:
    """Of rules that have no slot left, which can be some days before their `until`."""
    told: list[str] = [
        msg(
            "slots[{number}], at {start} until {until}, has expired. Remove it, or change until.",
            number=number,
            start=str(rule.start),
            until=str(rule.until),
        )
        for number, rule in enumerate(settings.slots, 1)
        if rule.until and not any(Schedule([rule], settings.zone).slots_after(now.timestamp()))
    ]
    if len(told) > 4:
        return [*told[:3], msg("{count} more have expired.", count=len(told) - 3)]
    return told


def _daylight_saving(written: Slot, airing: Slot | None, zone: tzinfo) -> str:
    day, start = str(date.fromisoformat(written.id[:8])), time.fromisoformat(written.id[9:])
    if airing is None:
        return msg(
            "On {day} the clocks skip {start}, and the day has no room for that slot.",
            day=day,
            start=start,
        )
    local = datetime.fromtimestamp(airing.starts_at, zone)
    return msg(
        "On {day} the clocks change, so the slot at {start} airs at {local:%H:%M:%S} for "
        "{duration:g} s.",
        day=day,
        start=start,
        local=local,
        duration=airing.duration,
    )


def _feed(settings: Settings, now: datetime) -> str:
    if settings.feed.url is None:
        raise BroadcastError(msg("feed.url is not set. Set it in a file named by --config."))
    bulletin, fault = asyncio.run(bulletin_feed(settings.feed.url).look(now, None, lambda _: None))
    if bulletin is None or bulletin.issued_at is None:
        raise BroadcastError(fault)
    found = msg("The newest bulletin is of {date}", date=dated(bulletin))
    if bulletin.practice:
        raise BroadcastError(msg("The feed holds a practice bulletin. Check feed.url."))
    if not settings.feed.allows(now - bulletin.issued_at):
        raise BroadcastError(
            msg("{found}, older than feed.max_age_hours. Check the feed.", found=found)
        )
    if not settings.feed.allows((_next_slot(settings, now) or now) - bulletin.issued_at):
        raise CheckWarning(msg("{found}, and will be too old by the next slot.", found=found))
    if flaw := fault or next(iter(bulletin.problems), None):
        raise CheckWarning(msg("{found}. {flaw}", found=found, flaw=flaw))
    if bulletin.lapses_at and now >= bulletin.lapses_at:
        raise CheckWarning(msg("{found}, so its forecasts have lapsed.", found=found))
    return msg("{found}.", found=found)


def _telegrams(settings: Settings, now: datetime) -> str:
    if settings.jma is None or settings.jma.feed is None:
        raise BroadcastError(
            msg("jma.feed is not set. Set it to the agency's feed or to a folder.")
        )
    kind = kind_named(TELEGRAM_KIND)
    held, fault = asyncio.run(survey(kind, settings.jma.feed, settings, now))
    if fault and not held:
        raise BroadcastError(fault)
    own = [each for each in settings.programmes if PROGRAMMES[each] == kind.name]
    occasion = Occasion(now, None, settings.areas, only_named=settings.only_named)
    slots = {each: replace(occasion, programme=each) for each in own}
    lacking = [
        name
        for name, slot in slots.items()
        if not (kind.select(held, slot) or kind.needs_no_document(held, slot))
    ]
    if lacking and settings.slots:
        raise CheckWarning(
            msg(
                "There is no current telegram for {lacking}, so such a slot would get the apology.",
                lacking=" or ".join(lacking),
            )
        )
    if fault:
        raise CheckWarning(fault)
    return msg("It can be read. Telegrams for these areas: {count}.", count=len(held))


def _break_in(settings: Settings, _: datetime) -> str:
    if has_only_folders(settings):
        raise CheckWarning(NO_BREAK_INS)
    subscription = subscribe(settings.areas, (), settings.only_named, settings.break_in.leave_out)
    heard, unheard, unread = subscription.hazards()
    found = msg(
        "The areas are {places}. These break in: {heard}. These do not: {unheard}.",
        places=listed(map(str, subscription.places)),
        heard=listed(heard) or msg("none"),
        unheard=listed([*unheard, *unread]),
    )
    if gaps := subscription.gaps():
        raise CheckWarning(joined(" ", [found, *gaps]))
    return found


def _notices(settings: Settings, _: datetime) -> str:
    assert settings.notices
    folder, towns = settings.notices.folder, towns_among(settings.areas)
    if folder and not (folder.is_dir() and os.access(folder, os.R_OK | os.X_OK)):
        raise BroadcastError(
            msg("{folder} is no folder that can be read. Check notices.folder.", folder=folder)
        )
    if not (issuer := settings.notices.issuer or (towns[0] if len(towns) == 1 else None)):
        raise CheckWarning(
            msg("An order that names no issuer will be refused. Set notices.issuer.")
        )
    if folder and not os.access(folder, os.W_OK):
        raise CheckWarning(
            msg("{folder} cannot be written, so only an alarm tells of a refusal.", folder=folder)
        )
    if NOTICE_KIND not in (slot.programme for slot in settings.slots):
        raise CheckWarning(msg("No slot has the programme notices, so only orders will air."))
    return msg("Notices are issued by {issuer}, unless they say otherwise.", issuer=issuer)


def _voice(settings: Settings, now: datetime) -> str:
    path = settings.voice.path or default_voice_path(settings.voice.repertoire, settings.lean_voice)
    unbuilt = settings.voice.path is None and not path.exists()
    announcer = Announcer.open(None if unbuilt else path, settings.voice.repertoire)
    with tempfile.TemporaryDirectory() as scratch:
        programme = settings.programmes[0]
        script = kind_for(programme).fallback(Occasion(now, programme), announcer.repertoire)
        styles = settings.voice.styles.model_dump()
        trial = produce(script, announcer.router, Path(scratch, "trial"), styles=styles)
    if unbuilt:
        raise CheckWarning(
            msg("The default voice is not built yet. `run` builds it while the stand-in reads.")
        )
    if trial.info["warnings"]:
        raise CheckWarning(trial.info["warnings"][0])
    return msg("{path} speaks.", path=path)


def _fill(settings: Settings, _: datetime) -> str:
    if (path := settings.fill.path) is None:
        return msg("None is set, so the apology serves as fill.")
    with tempfile.TemporaryDirectory() as scratch:
        fill = prepare_fill(path, Path(scratch, "trial"), loudness_lufs=-23, true_peak_dbtp=-1)
    return msg("{path} lasts {seconds:.0f} s.", path=path, seconds=fill.speech_seconds)


def _device(settings: Settings, _: datetime) -> str:
    if device := _daemon_status(settings).get("device"):  # it cannot be opened a second time
        return msg("The daemon is on air on {device}.", device=device)
    audio = settings.audio
    if audio.device == NO_CARD:
        return msg("There is no card, so the system's clock paces the outputs.")
    if fault := probe(Output(audio.device, None, audio.channels)):
        raise BroadcastError(fault.message)
    if audio.backup_device and (fault := probe(Output(audio.backup_device, None, audio.channels))):
        raise CheckWarning(msg("The backup fails. {message}", message=fault.message))
    return msg("{device} can be opened.", device=audio.device or msg("The default output"))


def _notify(send_trial: bool, settings: Settings, _: datetime) -> str:
    if not (urls := settings.alarms.notify):
        raise BroadcastError(msg("alarms.notify is not set, so no message was sent."))
    trial = Letter(station=station_name(settings), language=settings.alarms.language)
    results = [asyncio.run(send(url, trial if send_trial else None)) for url in urls]
    faults = [r.advice(n + 1, urls[n]) for n, r in enumerate(results) if r is not Result.DONE]
    if faults:
        raise BroadcastError(joined(" ", faults))
    if send_trial:
        return msg("A trial message was sent to each address. See that it has come.")
    return msg("Each address is understood. To send a trial message, add --notify.")


def _standby(settings: Settings, _: datetime) -> str:
    """A running daemon has compared the clocks too. Without one, etcd is asked directly."""
    assert settings.standby
    reading = Etcd(settings.standby)
    view = None
    for _attempt in settings.standby.etcd:  # each failure moves on to the next address
        try:
            view = view or asyncio.run(reading.exchange(EtcdUpdate(lease=0)))
        except EtcdError as error:
            cause = error
    if view is None:
        raise BroadcastError(
            msg("etcd cannot be reached ({cause}), so no standby can take over.", cause=cause)
        )
    members = {lease: Member.from_account(raw) for lease, raw in view.members.items()}
    names = [
        msg("{name} ({role})", name=m.name, role=term("active" if n == view.active else "standby"))
        for n, m in members.items()
    ]
    found = (
        msg("The members are {names}.", names=listed(sorted(names)))
        if names
        else msg("No member is running.")
    )
    others = [(m, None) for m in members.values() if m.name != settings.standby.name]
    warnings = [*differences(describe(settings), others)] if others or names[1:] else [NO_STANDBY]
    if status := _daemon_status(settings):
        warnings = [a["message"] for a in status["alarms"] if a["code"] == "standby"] or warnings
    if warnings:
        raise CheckWarning(joined(" ", [found, *warnings]))
    return found


def _daemon_status(settings: Settings) -> Json:
    with suppress(BroadcastError):
        line = next(replies(settings.socket, {"command": "status"}, with_ids=True))
        return dict(restored(json.loads(line))["status"])
    return {}


def _stream(output: OutputSettings, _settings: Settings, _: datetime) -> str:
    stream.pyav()
    try:
        target = stream_target(output)
    except BroadcastError as error:  # only the service is given its credentials
        raise CheckWarning(str(error)) from error
    try:
        stream.connect(target).close()
    except stream.MountInUseError:
        return msg("{url} takes the password, and has a source already.", url=output.url)
    return msg("{url} takes the stream.", url=output.url)


def _drop_folder(output: OutputSettings, _settings: Settings, _: datetime) -> str:
    trial = DaemonThreads().submit(_try_folder, output)
    try:
        return trial.result(shared_folder.DEADLINE_SECONDS)
    except TimeoutError as error:
        raise BroadcastError(
            msg("{path} does not answer. Check the share.", path=output.path)
        ) from error


def _try_folder(output: OutputSettings) -> str:
    assert output.path
    folder = next(path for path in (output.path, *output.path.parents) if path.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise BroadcastError(
            msg("This user cannot write in {folder}. Check the output's path.", folder=folder)
        )
    if (free := shutil.disk_usage(folder).free) < MIN_FREE_BYTES:
        raise CheckWarning(
            msg(
                "{path} has only {free:.1f} GB free. Make room.",
                path=output.path,
                free=free / 1e9,
            )
        )
    return msg("{path} can be written.", path=output.path)


def _disk(settings: Settings, _: datetime) -> str:
    folder = next(p for p in (settings.state_dir, *settings.state_dir.parents) if p.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise BroadcastError(
            msg(
                "This user cannot write in {folder}. "
                "Check as the service's user, or change state_dir.",
                folder=folder,
            )
        )
    free = shutil.disk_usage(folder).free
    found = msg("{folder} has {free:.1f} GB free.", folder=folder, free=free / 1e9)
    if free < MIN_FREE_BYTES:
        raise BroadcastError(msg("{found} Make room, or lower records.aircheck_days.", found=found))
    return found


def _clock(settings: Settings, now: datetime) -> str:
    found = msg("It is {now}", now=now.isoformat(timespec="seconds"))
    aired = (path.stem for path in (settings.state_dir / as_run.FOLDER).glob("[0-9]*.jsonl"))
    if (latest := max(aired, default="")) > slot_id(now + timedelta(days=1)):
        raise BroadcastError(
            msg(
                "{found}, yet the slot {latest} has aired. Set the clock.",
                found=found,
                latest=latest,
            )
        )
    adjtimex = getattr(ctypes.CDLL(None), "adjtimex", None)
    state = adjtimex(ctypes.create_string_buffer(512)) if adjtimex else -1  # all zeros: only read
    if state in (-1, _TIME_ERROR):
        raise CheckWarning(
            msg("{found}, but no time server is known to steer the clock. Enable NTP.", found=found)
        )
    return msg("{found}, synchronised.", found=found)
