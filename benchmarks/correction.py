"""New bulletin to ready for air in the running daemon, beside pyopenjtalk reading it."""

import base64
import statistics
import time

from benchmarks import report
from benchmarks.on_air import station

PEER_EVERY = 8  # pyopenjtalk takes most of a minute for each


def main() -> None:
    import pyopenjtalk

    first, *later = report.bulletins()
    ours, fetched, pairs = [], [], []
    with station(first) as (daemon, _, agency):

        def seconds_until_ready(command: str, **values: str) -> float:
            time.sleep(4)  # bulletins come far apart, to a worker that is standing by
            before, began = daemon.do("status")["programme"], time.perf_counter()
            daemon.do(command, **values)
            while daemon.do("status")["programme"] == before:
                time.sleep(0.01)
            return time.perf_counter() - began

        for n, path in enumerate(later[:-3]):
            saved = base64.b64encode(path.read_bytes()).decode()
            ours.append(seconds_until_ready("load", base64=saved))
            if n % PEER_EVERY == 0:
                texts = [each["text"] for each in daemon.do("script")["sentences"]]
                peer = report.cost(lambda texts=texts: [len(pyopenjtalk.tts(t)[0]) for t in texts])
                pairs.append((path.stem, ours[-1], peer.wall, peer.wall / ours[-1]))
        for path in later[-3:]:
            agency.files["day1.txt"] = path.read_bytes()
            fetched.append(seconds_until_ready("fetch"))
    header = ["Bulletin", "Ours, s", "pyopenjtalk, s", "Times faster"]
    report.table("New bulletin to ready for air", header, pairs)
    ways = {"ctl load": ours, "ctl fetch, with its two downloads": fetched}
    rows = [(way, len(each), statistics.median(each), max(each)) for way, each in ways.items()]
    report.table("The same, over more bulletins", ["From", "Bulletins", "Median", "Worst"], rows)


if __name__ == "__main__":
    main()
