"""The calls to a real etcd: the election, TLS and a password."""

import asyncio
import ssl
import subprocess

import pytest

from broadcastd.config.settings import StandbySettings
from broadcastd.daemon.standby.etcd import Etcd, EtcdError, EtcdUpdate
from tests.support.servers.etcd import etcd_cluster, free_ports

pytestmark = pytest.mark.realtime


async def answered(call, *arguments):
    """A busy machine can miss the short time-outs, and the daemon too then tries again."""
    for _ in range(20):
        try:
            return await call(*arguments)
        except EtcdError as error:
            if "in time" not in str(error):
                raise
    raise AssertionError("etcd never answered")


def test_one_member_wins_only_it_writes_and_a_dead_address_is_passed_over(tmp_path):
    async def run(urls):
        etcd = Etcd(StandbySettings(etcd=urls, lease_seconds=60))
        with pytest.raises(EtcdError, match="refused"):
            await etcd.renew(None)
        with pytest.raises(EtcdError, match="refused"):
            await etcd.exchange(EtcdUpdate(0))
        (a, _), (b, _) = await answered(etcd.renew, None), await answered(etcd.renew, None)
        await answered(etcd.exchange, EtcdUpdate(a, b"a", claim=True))
        await answered(etcd.exchange, EtcdUpdate(a, shared={"x": b"from a"}))
        view = await answered(etcd.exchange, EtcdUpdate(b, b"b", True, {"x": b"from b"}, True))
        assert (view.active, view.members, view.shared) == (a, {a: b"a", b: b"b"}, {"x": b"from a"})
        await answered(etcd.exchange, EtcdUpdate(b, telegrams={"1": b"one", "2": b"two"}))
        view = await answered(etcd.exchange, EtcdUpdate(a, outdated=["1"]))
        assert (view.telegrams, len(view.members)) == ({"2": b"two"}, 2)
        await answered(etcd.revoke, a)
        view = await answered(
            etcd.exchange, EtcdUpdate(b, claim=True, since_revision=view.revision)
        )
        assert (view.active, view.members, view.shared) == (b, {b: b"b"}, {})
        assert (await answered(etcd.renew, a))[0] != a

    with etcd_cluster(tmp_path) as cluster:
        asyncio.run(run([f"http://127.0.0.1:{free_ports(1)[0]}", *cluster.urls]))


def test_tls_and_a_password(tmp_path):
    key, certificate, password = (tmp_path / name for name in ("key", "certificate", "password"))
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/O=test"]
    subprocess.run(
        [*make, "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    options = ["--cert-file", certificate, "--key-file", key, "--bcrypt-cost", "4"]
    how = {
        "options": options,
        "scheme": "https",
        "verify": ssl.create_default_context(cafile=certificate),
    }
    with etcd_cluster(tmp_path, **how) as cluster:
        cluster.post("auth/user/add", name="root", password="open sesame")
        cluster.post("auth/role/add", name="root")
        cluster.post("auth/user/grant", user="root", role="root")
        cluster.post("auth/enable")

        async def claim(**settings):
            etcd = Etcd(StandbySettings(etcd=cluster.urls, lease_seconds=60, **settings))
            lease, _ = await answered(etcd.renew, None)
            return (await answered(etcd.exchange, EtcdUpdate(lease, claim=True))).active == lease

        login = {"ca_file": certificate, "user": "root", "password_file": password}
        password.write_text("wrong\n")
        refusals = {"not trusted": {}, "asks for": {"ca_file": certificate}, "refuses": login}
        for cause, settings in refusals.items():
            with pytest.raises(EtcdError, match=cause):
                asyncio.run(claim(**settings))
        password.write_text("open sesame\n")
        assert asyncio.run(claim(**login))
