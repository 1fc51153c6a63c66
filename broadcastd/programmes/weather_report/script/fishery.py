"""Fishery weather as items: how much each matters, and what its sentences point back to."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from broadcastd.errors import BroadcastError
from broadcastd.japanese.reading import refuse_left_out
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.fishery import DAMAGE, points_back
from broadcastd.programmes.weather_report.script.rows import reminder
from broadcastd.programmes.weather_report.script.topics import BulletinSection, Topic
from broadcastd.script.model import Item, Sentence
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.matching import NoMatch

_KEYWORDS = {
    Topic.TYPHOON: "台風",
    Topic.WARNING: "風|メートル",
    Topic.FOG: "霧|氷",
    Topic.LOW: "低気圧|低圧部|前線",
    Topic.HIGH: "高気圧",
    Topic.ISOBAR: "等圧線",
}
_NAMES_ITS_TYPHOON = re.compile(r"((なお|尚)、?)?台風第\d+号")
_ABOUT_THE_CENTRE = re.compile(r"((なお|尚)、?)?(中心|この)")
_ABOUT_A_FORECAST = re.compile(r"時間後|同じ")
_INTRODUCES = re.compile(r"hPaの|不明の|号は")
_SYSTEM = re.compile(r"号|気圧(?!不明)|低圧部|等圧線")
_LONGEST_NAME = 8  # phrases
_LATITUDE = re.compile(r"(緯|^)([\d.]+度?(\d+分)?|不明)$")
_ENDS_A_CLAUSE = re.compile(r"^([東西]経)?\d+度|には$")
_LEADS_ON = re.compile(r"また|なお|尚|さらに|一方")


def fishery_items(
    items: Iterable[Sequence[str]], repertoire: Repertoire, first_index: int
) -> list[Item]:
    """`first_index` is the place of the first sentence in the whole script."""
    result = []
    for texts in _with_their_antecedents(items):
        sentences = _sentences(texts, repertoire, first_index)
        name = reminder(_name(sentences), repertoire.wording)
        result.append(topic_of(texts).item(sentences, name))
        first_index += len(texts)
    return result


def topic_of(texts: Sequence[str]) -> Topic:
    """By keywords alone, so that it holds for wording that no template knows."""
    topics = []
    for text in texts:
        found = [topic for topic, keyword in _KEYWORDS.items() if re.search(keyword, text)]
        topics += found or ([] if points_back(text) else [Topic.WARNING])
    return max(topics, default=Topic.WARNING)


def _with_their_antecedents(items: Iterable[Sequence[str]]) -> list[list[str]]:
    """An item that opens with また cannot air without the one before, so they are one."""
    merged: list[list[str]] = []
    for texts in items:
        if merged and points_back(texts[0]) and not _NAMES_ITS_TYPHOON.match(texts[0]):
            merged[-1] += texts
        else:
            merged.append(list(texts))
    return merged


def _sentences(texts: Sequence[str], repertoire: Repertoire, first: int) -> tuple[Sentence, ...]:
    sentences: list[Sentence] = []
    for index, text in enumerate(texts):
        needs = _antecedents(texts, index)
        if any(sentences[need].withheld for need in needs):
            said = repertoire.wording.say("fishery.dependent")
            sentence = _withheld(
                text, said, msg("It points back to a sentence that cannot be read.")
            )
        else:
            sentence = _sentence(text, repertoire)
        sentences.append(replace(sentence, needs=frozenset(first + need for need in needs)))
    return tuple(sentences)


def _antecedents(texts: Sequence[str], index: int) -> set[int]:
    if index == 0 or _NAMES_ITS_TYPHOON.match(texts[index]):
        return set()
    # After a forecast, 中心 is the centre at that hour, and not the present one.
    if _ABOUT_THE_CENTRE.match(texts[index]) and not _ABOUT_A_FORECAST.search(texts[index - 1]):
        return {max(at for at in range(index) if at == 0 or _INTRODUCES.search(texts[at]))}
    return {index - 1}


def _sentence(text: str, repertoire: Repertoire) -> Sentence:
    mismatch = None
    try:
        if DAMAGE in text:
            raise BroadcastError(msg("It is garbled."))
        try:
            phrases = repertoire.grammar.match(text).phrases
        except NoMatch as error:
            phrases, mismatch = repertoire.read(text), str(error)
            refuse_left_out(phrases)
    except BroadcastError as error:
        return _withheld(text, repertoire.wording.say("fishery.unreadable"), str(error))
    values = frozenset(at for at, phrase in enumerate(phrases) if re.search(r"\d", phrase.text))
    cuts = frozenset(at for at, phrase in enumerate(phrases) if _may_stop_after(phrase))
    last = len(phrases) - 1
    return Sentence(
        BulletinSection.FISHERY, text, phrases, values, cuts | {last}, mismatch=mismatch
    )


def _withheld(text: str, notice: tuple[Phrase, ...], cause: str) -> Sentence:
    cuts = frozenset({len(notice) - 1})
    return Sentence(BulletinSection.FISHERY, text, notice, cuts=cuts, withheld=cause)


def _may_stop_after(phrase: Phrase) -> bool:
    """At a comma, a time or the end of a point, but never between latitude and longitude."""
    if phrase.end is Break.MARK:
        return bool(_ENDS_A_CLAUSE.search(phrase.text))
    return not _LEADS_ON.fullmatch(phrase.text) and not _LATITUDE.search(phrase.text)


def _name(sentences: Sequence[Sentence]) -> tuple[Phrase, ...]:
    """The opening phrases, up to the name of the system. Empty if the item has several."""
    first, *others = sentences
    if any(_INTRODUCES.search(sentence.text) for sentence in others):
        return ()
    for count, phrase in enumerate(first.phrases[:_LONGEST_NAME], start=1):
        if _SYSTEM.search(phrase.text):
            return first.phrases[:count]
    return ()
