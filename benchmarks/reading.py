"""Free text: labelled sentences beside the library's reading, and the names of places.

The rules were worked out on the even-numbered sentences, and on the towns of `--seed 0`.

The figures come from the odd-numbered sentences of the labelled JSUT texts. The peer is
pyopenjtalk-plus with its defaults. Some words that count as misread differ from the label only as a
variant. Districts are read inside whole sentences, for 60 random towns. Those that differ are also
common words (関東, 連日), and one such word can put a small town over 2%.
"""

import argparse
import csv
import unicodedata
from collections import Counter
from dataclasses import replace
from functools import partial
from importlib.resources import files
from random import Random

from benchmarks import report
from broadcastd.errors import BroadcastError
from broadcastd.japanese.accent import accent_phrases, nucleus
from broadcastd.japanese.kana import katakana
from broadcastd.japanese.open_jtalk import open_jtalk
from broadcastd.japanese.words import kana_of
from broadcastd.programmes import names_for
from tests.support import labelled
from tests.support.bulletins import repertoire

FRAMES = (
    "{}地区に避難指示を出しました。",
    "{}にお住まいの方は、避難してください。",
    "現在、{}で断水しています。",
    "給水車は{}に向かっています。",
    "{}の道路が通行止めです。",
)


def reader(*areas):
    return replace(repertoire(), names=partial(names_for, areas)).read


def ours(text, read):
    """Its moras, and its words."""
    phrases, words = [], []
    for group in (group for phrase in read(text) for group in accent_phrases(phrase.words)):
        phrases.append(([(w.kana, len(words) + n) for n, w in enumerate(group)], nucleus(group)))
        words += group
    return labelled.moras_of(phrases), words


def library(text):
    phrases = []
    for node in (each for each in open_jtalk().run_frontend(text) if each["mora_size"]):
        if node["chain_flag"] != 1 or not phrases:
            phrases.append(([], node["acc"]))
        phrases[-1][0].append((node["pron"], 0))
    return labelled.moras_of(phrases), []


def scored(sentences, read):
    counts = Counter()
    for text, label in sentences:
        try:
            said, words = read(text)
        except BroadcastError:
            said, words, counts["refused"] = [], [], counts["refused"] + 1
        score = labelled.score(said, label)
        doubted = {at for at, word in enumerate(words) if word.doubtful}
        counts.update(right=score.is_right, at_pitch=score.moras_at_pitch, moras=len(label))
        counts.update(words=len(words), doubted=len(doubted), misread=len(score.misread))
        counts.update(caught=len(doubted & score.misread))
    return {
        "Wholly right, %": 100 * counts["right"] / len(sentences),
        "Moras at pitch, %": 100 * counts["at_pitch"] / counts["moras"],
        "Refused": counts["refused"],
        "Words doubted, %": 100 * counts["doubted"] / max(counts["words"], 1),
        "Misread words doubted, %": 100 * counts["caught"] / counts["misread"],
    }


def is_read(kana, frame, name, read):
    """Whether the sentence holds the register's kana, however long vowels are spelled."""
    said = kana_of(read(frame.format(name))).replace("、", "")
    return (
        labelled.sounds(katakana(kana))[1:] in labelled.sounds(said) and katakana(kana)[0] in said
    )


def districts():
    """By town, each with every reading that Japan Post gives it."""
    table = files("broadcastd.programmes.jma_xml.areas").joinpath("districts.tsv")
    rows = (line.split("\t") for line in table.read_text("utf-8").splitlines() if line[0] != "#")
    return {f"{town}00": [entry.split() for entry in entries] for town, *entries in rows}


def misread_districts(town, entries, random):
    read, wrong = reader(town), []
    for name, _ in entries:
        frame = random.choice(FRAMES)
        if not any(is_read(kana, frame, name, read) for each, kana in entries if each == name):
            wrong.append(frame.format(name))
    return wrong


def agency_names():
    """From the agency's own tables: each list's names, with their kana."""
    folder = report.SHARED / "jma-xml/areas"

    def rows(name, delimiter=","):
        with (folder / name).open(encoding="utf-8-sig") as file:
            return [row for row in csv.reader(file, delimiter=delimiter) if row[0].isdigit()]

    towns = [(r[2], r[3]) for r in rows("AreaInformationCity_20240216.csv") if r[5] == "1"]
    return {
        "Towns": towns,
        "Regions": [r[1:3] for r in rows("AreaForecastLocalM_20240216.csv") if r[2]],
        "Epicentres": [r[1:3] for r in rows("epicentres_kana_third_party.tsv", "\t")],
        "Volcanoes": [r[1:3] for r in rows("volcanoes.tsv", "\t")],
    }


def misread_names(names):
    """Those that are neither right nor marked as doubtful."""
    read, wrong = reader(), []
    for name, kana in names:
        frame, plain = "今夜は{}で雨が降るでしょう。", unicodedata.normalize("NFKC", kana)
        is_doubted = any(w.doubtful for p in read(frame.format(name)) for w in p.words[2:-5])
        if not is_read(
            "".join(c for c in plain if "ぁ" <= c <= "ー" and c != "・"), frame, name, read
        ):
            wrong += [] if is_doubted else [name]
    return wrong


def main(seed=1, towns=60):
    sentences = labelled.sentences()[1::2]
    rows = {"Ours": scored(sentences, partial(ours, read=reader()))}
    rows["pyopenjtalk-plus"] = scored(sentences, library)
    report.table(
        "Odd-numbered sentences", ["", *rows["Ours"]], [[k, *v.values()] for k, v in rows.items()]
    )
    random, by_town = Random(seed), districts()
    wrong, total, shares, spoiled = [], 0, [], 0
    for town in random.sample(sorted(by_town), towns):
        try:
            own = misread_districts(town, by_town[town], random)
        except BroadcastError:
            continue  # the agency has no such code
        wrong, total = wrong + own, total + len(by_town[town])
        shares.append(len(own) / len(by_town[town]))
        for text, _ in random.sample(sentences, 40):
            spoiled += kana_of(reader(town)(text)) != kana_of(reader()(text))
    print(f"Districts misread: {len(wrong)} of {total}.", *wrong)
    print(f"Towns over 2%: {sum(share > 0.02 for share in shares)} of {len(shares)}.")
    print(f"Labelled sentences changed by a town's districts: {spoiled} of {40 * len(shares)}.")
    for title, names in agency_names().items():
        wrong = misread_names(names)
        print(f"{title} misread and not doubted: {len(wrong)} of {len(names)}.", *wrong)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="chooses the towns")
    parser.add_argument("--towns", type=int, default=60)
    main(**vars(parser.parse_args()))
