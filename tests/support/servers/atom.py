"""Atom feeds on loopback, laid out as the agency's are: feed/NAME.xml and data/FILE.xml."""

from datetime import UTC, datetime

from tests.support.agency import Agency


class AtomSite(Agency):
    def __init__(self):
        super().__init__()
        self.url = f"{self.root}feed/"

    def publish(self, name, body, at, title="気象警報"):
        """The entry for this file. It is in no feed until `list` is given it."""
        self.files[f"data/{name}"] = body
        return entry(f"{self.root}data/{name}", at, title)

    def list(self, feed, at, *entries):
        self.files[f"feed/{feed}.xml"] = (
            f'<?xml version="1.0" encoding="utf-8"?><feed xmlns="http://www.w3.org/2005/Atom">'
            f"<updated>{_written(at)}</updated>{''.join(entries)}</feed>"
        ).encode()

    def fetched(self):
        return [name[5:] for name, _ in self.requests if name.startswith("data/")]

    def answers(self, feed):
        return [status for name, status in self.requests if name == f"feed/{feed}.xml"]


def entry(url, at, title="気象警報"):
    return (
        f"<entry><title>{title}</title><id>{url}</id><updated>{_written(at)}</updated>"
        f'<link type="application/xml" href="{url}"/></entry>'
    )


def _written(at):
    return f"{datetime.fromtimestamp(at, UTC):%Y-%m-%dT%H:%M:%SZ}"
