import pytest

from broadcastd.programmes import DEFAULT_PROGRAMME
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.units import units
from broadcastd.voice.script.recording import recording_script
from tests.support.bulletins import repertoire


@pytest.fixture(scope="module")
def lines():
    programmes = [DEFAULT_PROGRAMME, "forecast", "warnings"]
    return recording_script(repertoire(), programmes=programmes, areas=["穴水町"]).lines


@pytest.mark.parametrize("word", ["大雨", "大津波", "震度6", "避難", "穴水町"])
def test_the_words_that_matter_most_are_in_the_first_twenty_minutes(lines, word):
    phrases = (phrase for line in lines for phrase in line.phrases if word in phrase.text)
    needed = {unit for phrase in phrases if phrase.node for unit in units(phrase)}
    assert needed
    seconds, unread = 0, iter(lines)
    while needed:
        line = next(unread)
        needed -= {unit for phrase in line.phrases for unit in units(phrase)}
        seconds += seconds_of(line.phrases)
    assert seconds < 20 * 60
