import asyncio
import re

from broadcastd import programmes
from broadcastd.sources.folder import WatchedFolder
from tests.support.shared import shared


def test_a_marine_lifting_that_lists_no_sea_passes_a_folders_filter(tmp_path):
    warning = shared("jma-xml/VPCU51/sample_13_08_01_161121_VPCU51.xml").read_bytes()
    lifting = re.sub(rb"(?s)<(Warning|MeteorologicalInfos) .*</\1>", b"", warning)
    (tmp_path / "warning.xml").write_bytes(warning)
    (tmp_path / "lifting.xml").write_bytes(lifting)
    kind, kept = programmes.kind_named("jma-xml"), set()
    subscription = programmes.subscribe(["関東海域北部"], ["marine"], False)

    async def receive(files):
        kept.update(file.body for file in files if subscription.concerns(kind.parse(file.body)))
        return {}

    assert asyncio.run(WatchedFolder(tmp_path).poll(receive, 0)) is None
    assert not kind.parse(lifting).content.places
    assert kept == {warning, lifting}
