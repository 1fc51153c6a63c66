"""Takeovers between two real daemons on a three-member etcd, as heard at their two outputs.

Each fault comes at a random moment of a 24 s slot, with `keep`. A fault in the last 4 s is too late
for the closing to be said again, so that slot ends early. With `--warning` the pair uses `yield`,
and only the active member has received the tsunami's latest height.
"""

import argparse
import random
import signal
import tempfile
import time
from pathlib import Path

from benchmarks import report
from tests.support.daemon import eventually, sleep_until
from tests.support.jma.made_up import tsunami
from tests.support.pair import running_pair
from tests.support.servers.etcd import etcd_cluster

SLOT_SECONDS = 24
FAULTS = ("kill", "freeze the daemon", "lose the card", "lose the network", "freeze the machine")
ETCD_FAULTS = ("kill etcd's leader", "freeze etcd's leader")


def strike(fault, active, cluster):
    """Cause the fault. The result undoes it."""
    if fault == "kill":
        active.kill()
        return active.daemon.start
    if fault in ("freeze the daemon", "freeze the machine"):
        active.freeze(whole=fault.endswith("machine"))
        return active.thaw
    if fault == "lose the card":
        active.sink.stop()

        def repair():
            active.replace_card()
            active.daemon.stop()  # sooner than waiting for its next look at the card
            active.daemon.start()

        return repair
    if fault == "lose the network":
        active.link.is_cut = True
        return lambda: setattr(active.link, "is_cut", False)
    leader = cluster.leader()
    if fault.startswith("kill"):
        cluster.kill(leader)
        return lambda: cluster.start(leader)
    cluster.processes[leader].send_signal(signal.SIGSTOP)
    return lambda: cluster.processes[leader].send_signal(signal.SIGCONT)


def trial(pair, cluster, fault, offset):
    """One slot. A frozen daemon wakes, and a lost network returns, while the slot is on air."""
    active, _ = pair.settled()
    start, end = pair.schedule(SLOT_SECONDS)
    sleep_until(start + offset)
    undo = strike(fault, active, cluster)
    wakes = fault.startswith("freeze") or fault == "lose the network"
    sleep_until(min(time.time() + 6, end + 1.5) if wakes else end + 1.5)
    undo()
    sleep_until(end + 1.5)
    silence, both, last = pair.heard(start, end)
    moved = pair.settled()[0] is not active
    return [fault, offset, "yes" if moved else "no", silence, both, 1000 * (last - end)]


def trial_in_a_warning(pair, cluster, fault, offset, metres):
    """Only the active member receives the latest height."""
    active, standby = pair.settled()
    now = time.time()
    (active.telegrams / f"{now}.xml").write_bytes(tsunami(now, "大津波警報", metres=metres))
    time.sleep(3 + offset)
    undo, struck_at = strike(fault, active, cluster), time.time()
    time.sleep(6)
    eventually(lambda: any(f"{metres}メートル" in text for text in standby.said(since=struck_at)))
    older = [t for t in standby.said(since=struck_at) if "メートル" in t and f"{metres}メ" not in t]
    chime_at = next(start for start, _ in standby.sounds() if start > struck_at)
    undo()
    return [fault, offset, chime_at - struck_at, len(older)]


def during_warnings(takeovers, seed):
    chance, rows = random.Random(seed), []
    settings = 'jma = {feed = "telegrams", areas = ["八丈町"]}\nstandby.when_cut_off = "yield"'
    with (
        tempfile.TemporaryDirectory() as folder,
        etcd_cluster(Path(folder), 3) as cluster,
        running_pair(Path(folder), cluster, report.voice(), settings) as pair,
    ):
        for n in range(takeovers):
            fault, offset = FAULTS[n % len(FAULTS)], chance.uniform(0, 8)
            rows.append(trial_in_a_warning(pair, cluster, fault, offset, metres=5 + 5 * (n % 2)))
    columns = ["Fault", "At, s", "Chime after, s", "Older sentences"]
    report.table("Takeovers during a 大津波警報", columns, rows)


def main(takeovers=20, etcd_faults=2, when_cut_off="keep", seed=15, warning=False):
    if warning:
        return during_warnings(takeovers, seed)
    chance, rows = random.Random(seed), []
    faults = [FAULTS[n % len(FAULTS)] for n in range(takeovers)] + [*ETCD_FAULTS[:etcd_faults]]
    voice, settings = report.voice(), f'standby.when_cut_off = "{when_cut_off}"'
    with (
        tempfile.TemporaryDirectory() as folder,
        etcd_cluster(Path(folder), 3) as cluster,
        running_pair(Path(folder), cluster, voice, settings) as pair,
    ):
        for fault in faults:
            rows.append(trial(pair, cluster, fault, chance.uniform(-2, SLOT_SECONDS)))
    columns = [
        "Fault",
        "At, s",
        "Air moved",
        "Longest silence, s",
        "Both sound, s",
        "End error, ms",
    ]
    report.table(f"Takeovers in slots of {SLOT_SECONDS} s, with {when_cut_off}", columns, rows)
    return None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--takeovers", type=int, default=20)
    parser.add_argument("--etcd-faults", type=int, choices=range(3), default=2)
    parser.add_argument("--when-cut-off", choices=("keep", "yield"), default="keep")
    parser.add_argument("--warning", action="store_true", help="during a tsunami warning")
    parser.add_argument("--seed", type=int, default=15)
    main(**vars(parser.parse_args()))
