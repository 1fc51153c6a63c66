import pytest

from broadcastd.data import VOICES
from broadcastd.script.repertoire import Repertoire


@pytest.fixture(scope="session")
def fishery():
    return Repertoire.load(VOICES).grammar


@pytest.fixture
def repertoire_of(tmp_path):
    """A repertoire from the text of one template file, a lexicon and word lists."""

    def make(templates, lexicon="", **lists):
        files = {"templates/main": templates, "lexicon/main": lexicon}
        for name, text in (files | {f"lists/{name}": text for name, text in lists.items()}).items():
            path = tmp_path / f"{name}.txt"
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        return Repertoire.load(tmp_path)

    return make
