"""How much of real bulletins the first minutes of a recording script can say from recordings."""

from itertools import accumulate

from broadcastd import load_bulletin
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.templates.duration import seconds_of
from broadcastd.voice.keys import phrase_key, unit_keys


def first_minutes(lines, minutes):
    elapsed = accumulate(seconds_of(line.phrases) / 60 for line in lines)
    return [line for line, end in zip(lines, elapsed, strict=True) if end <= minutes]


def spoken_phrases(paths, repertoire):
    bulletins = map(load_bulletin, paths)
    scripts = (compose(bulletin, repertoire, bulletin.observed_at) for bulletin in bulletins)
    return [p for script in scripts for sentence in script.sentences for p in sentence.phrases]


def share_recorded(phrases, lines):
    """By speaking time. A phrase counts if `compilation` or `template` could say all of it."""
    read = [phrase for line in lines for phrase in line.phrases]
    wholes = set(map(phrase_key, read))
    units = {key for phrase in read for key in unit_keys(phrase)}
    said = [
        p for p in phrases if (units >= set(unit_keys(p)) if p.node else phrase_key(p) in wholes)
    ]
    return seconds_of(said) / seconds_of(phrases)
