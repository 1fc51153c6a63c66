"""What the standby keeps in etcd, and the two calls that it makes.

Under /broadcastd/v1/GROUP/:

    live/active       the member that is on air; it goes when that member's lease does
    live/members/ID   each member's account of itself, on its own lease
    shared/NAME       what a takeover needs; only the active member writes it
    telegrams/DIGEST  a telegram that may break in, or a notice; any member writes it

The election is etcd's: `live/active` is created in a transaction that only one member can win.
"""

import asyncio
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeVar
from urllib.parse import urlsplit

from broadcastd.config.settings import StandbySettings
from broadcastd.errors import BroadcastError, install_advice
from broadcastd.files import read_text
from broadcastd.messages import msg

if TYPE_CHECKING:
    from etcd3gw.client import Etcd3Client

RENEW_TIMEOUT_SECONDS = 0.4  # short, so that every address can be tried within one lease
EXCHANGE_TIMEOUT_SECONDS = 1.0

T = TypeVar("T")


class EtcdError(BroadcastError):
    pass


@dataclass(frozen=True)
class EtcdUpdate:
    """What a member asks for in one exchange."""

    lease: int
    member: bytes | None = None  # its account of itself, if that has changed
    claim: bool = False  # take the air, if nobody has it
    shared: Mapping[str, bytes] = field(default_factory=dict)  # written if it has the air
    release: bool = False  # and then give the air up
    since_revision: int = 0  # of the shared values that it has read
    telegrams: Mapping[str, bytes] = field(default_factory=dict)  # to add, by digest
    outdated: Collection[str] = ()  # telegrams to remove


@dataclass(frozen=True)
class EtcdView:
    """What etcd holds after an exchange. Members are known by their leases."""

    active: int | None
    members: Mapping[int, bytes]
    shared: Mapping[str, bytes]  # those that have changed
    revision: int
    telegrams: Mapping[str, bytes] = field(default_factory=dict)  # those that are new


class Coordinator(Protocol):
    """Each call raises EtcdError if etcd does not answer. A simulation brings its own."""

    async def renew(self, lease: int | None) -> tuple[int, float]:
        """The lease, or a new one if it has expired; and the seconds for which it now holds."""

    async def exchange(self, update: EtcdUpdate) -> EtcdView: ...

    async def revoke(self, lease: int) -> None: ...


class Etcd:
    def __init__(self, settings: StandbySettings) -> None:
        self._prefix, self._ttl = f"/broadcastd/v1/{settings.group}/", settings.ttl_seconds
        # Each has its own thread and connections, so that a slow write cannot delay a renewal.
        self._renewals = _Channel(settings, RENEW_TIMEOUT_SECONDS)
        self._exchanges = _Channel(settings, EXCHANGE_TIMEOUT_SECONDS)

    async def renew(self, lease: int | None) -> tuple[int, float]:
        return await self._renewals.call(partial(self._renew, lease))

    async def exchange(self, update: EtcdUpdate) -> EtcdView:
        return await self._exchanges.call(partial(self._exchange, update))

    async def revoke(self, lease: int) -> None:
        from etcd3gw.lease import Lease

        await self._renewals.call(lambda client: Lease(lease, client).revoke())

    def _renew(self, lease: int | None, client: "Etcd3Client") -> tuple[int, float]:
        from etcd3gw.lease import Lease

        if lease is None or (seconds := Lease(lease, client).refresh()) <= 0:
            return client.lease(self._ttl).id, self._ttl
        return lease, min(seconds, self._ttl)

    def _exchange(self, update: EtcdUpdate, client: "Etcd3Client") -> EtcdView:
        active, lease = self._key("live/active"), update.lease
        steps: list[Any] = []
        if update.member:
            steps.append(self._put(f"live/members/{lease}", update.member, lease))
        if update.claim:
            is_free = {"key": active, "target": "CREATE", "create_revision": 0}
            steps.append(_only_if(is_free, [self._put("live/active", b"%d" % lease, lease)]))
        writes = [self._put(f"shared/{k}", zlib.compress(v)) for k, v in update.shared.items()]
        if update.release:
            writes.append(self._delete("live/active"))
        if writes:
            is_mine = {"key": active, "target": "VALUE", "value": _encoded(b"%d" % lease)}
            steps.append(_only_if(is_mine, writes))
        steps += [
            self._put(f"telegrams/{k}", zlib.compress(v)) for k, v in update.telegrams.items()
        ]
        steps += [self._delete(f"telegrams/{digest}") for digest in update.outdated]
        since = update.since_revision + 1
        steps += [
            self._range("live"),
            self._range("shared", since),
            self._range("telegrams", since),
        ]
        reply: Any = client.transaction({"success": steps})
        live, shared, telegrams = map(self._values, reply["responses"][-3:])
        holder = live.pop("active", None)
        return EtcdView(
            int(holder) if holder else None,
            {int(key): value for key, value in live.items()},
            {name: zlib.decompress(value) for name, value in shared.items()},
            int(reply["header"]["revision"]),
            {digest: zlib.decompress(value) for digest, value in telegrams.items()},
        )

    def _key(self, name: str) -> str:
        return _encoded((self._prefix + name).encode())

    def _put(self, name: str, value: bytes, lease: int = 0) -> dict[str, Any]:
        return {"request_put": {"key": self._key(name), "value": _encoded(value), "lease": lease}}

    def _delete(self, name: str) -> dict[str, Any]:
        return {"request_delete_range": {"key": self._key(name)}}

    def _range(self, folder: str, min_revision: int = 0) -> dict[str, Any]:
        keys = {"key": self._key(f"{folder}/"), "range_end": self._key(f"{folder}0")}  # 0 follows /
        return {"request_range": keys | {"min_mod_revision": min_revision}}

    def _values(self, response: dict[str, Any]) -> dict[str, bytes]:
        """By the last part of each key."""
        return {
            b64decode(pair["key"]).decode().rpartition("/")[2]: b64decode(pair.get("value", ""))
            for pair in response["response_range"].get("kvs", ())
        }


def _only_if(condition: dict[str, Any], steps: list[Any]) -> dict[str, Any]:
    return {"request_txn": {"compare": [condition | {"result": "EQUAL"}], "success": steps}}


def _encoded(raw: bytes) -> str:
    return b64encode(raw).decode()


class _Channel:
    """Calls one etcd member for as long as it answers, and the next one when it does not."""

    def __init__(self, settings: StandbySettings, timeout_seconds: float) -> None:
        self._clients = [_client(url, settings, timeout_seconds) for url in settings.etcd]
        self._login = None
        if settings.user and settings.password_file:
            password = read_text(settings.password_file).rstrip("\n")
            self._login = {"name": settings.user, "password": password}
        self._thread = ThreadPoolExecutor(1, "etcd")

    async def call(self, request: Callable[["Etcd3Client"], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._call, request)

    def _call(self, request: Callable[["Etcd3Client"], T]) -> T:
        from etcd3gw.exceptions import Etcd3Exception

        client = self._clients[0]
        try:
            if self._login and "Authorization" not in client.session.headers:
                url = client.get_url("/auth/authenticate")
                reply = client.session.post(url, json=self._login, timeout=5)  # hashing is slow
                if not reply.ok:
                    raise Etcd3Exception(reply.text)
                client.session.headers["Authorization"] = reply.json()["token"]
            return request(client)
        except (Etcd3Exception, OSError, ValueError, LookupError, zlib.error) as error:
            client.session.headers.pop("Authorization", None)  # the token may have expired
            self._clients.append(self._clients.pop(0))
            detail = str(getattr(error, "detail_text", None) or error)
            raise EtcdError(
                msg("{base_url}: {cause}", base_url=client.base_url, cause=_cause(detail))
            ) from error


def _client(url: str, settings: StandbySettings, timeout_seconds: float) -> "Etcd3Client":
    try:
        from etcd3gw.client import Etcd3Client
    except ImportError as error:
        raise BroadcastError(
            msg(
                "[standby] needs the etcd client. {advice}",
                advice=install_advice("standby"),
            )
        ) from error
    files = settings.ca_file, settings.key_file, settings.cert_file
    if missing := next((path for path in files if path and not path.is_file()), None):
        raise BroadcastError(
            msg("[standby] names {missing}, which is not a file. Check the path.", missing=missing)
        )
    parts = urlsplit(url)
    ca, key, certificate = (str(path) if path else None for path in files)
    address = parts.hostname or "", parts.port or 2379, parts.scheme
    client = Etcd3Client(*address, ca, key, certificate, timeout_seconds, "/v3/")
    client.session.trust_env = False  # a proxy that is meant for the feed must not get the lease
    return client


def _cause(detail: str) -> str:
    """The client's own message is a page of nested exceptions, with addresses in memory."""
    known = {
        "CERTIFICATE_VERIFY_FAILED": msg("its certificate is not trusted; check standby.ca_file"),
        "SSL": msg("TLS failed; check https:// and standby.cert_file"),
        "authentication failed": msg("it refuses standby.user or the password"),
        "user name is empty": msg("it asks for standby.user and a password"),
        "permission denied": msg("the user may not read and write /broadcastd/"),
        "space exceeded": msg("its database is full; turn on auto-compaction"),
        "refused": msg("the connection is refused"),
        "timed out": msg("it does not answer in time"),
        "no leader": msg("it has lost its quorum"),
    }
    return next((cause for sign, cause in known.items() if sign in detail), msg("the call failed"))
