"""What an operator is told of a sentence, in `read`, the cues, the status and the as-run log."""

from typing import Any

from broadcastd.japanese.notation import accents_of
from broadcastd.script.model import Sentence
from broadcastd.synthesis.router import Router, weakest


def describe(sentence: Sentence, engine: str) -> dict[str, Any]:
    words = [word for phrase in sentence.phrases for word in phrase.words]
    guessed = dict.fromkeys((word.text, word.kana) for word in words if word.guessed)
    rare = {
        "guessed": [{"text": text, "kana": kana} for text, kana in guessed],
        "doubtful": list(dict.fromkeys(word.text for word in words if word.doubtful and word.text)),
        "left_out": [text for phrase in sentence.phrases for text in phrase.left_out],
        "mismatch": sentence.mismatch,
        "withheld": sentence.withheld,
        "marks": dict(sentence.marks),
    }
    return {
        "section": sentence.section,
        "text": sentence.text,
        "kana": sentence.kana,
        "engine": engine,
        **{key: value for key, value in rare.items() if value},
    }


def preview(sentence: Sentence, router: Router) -> dict[str, Any]:
    """The same with its accents, and without making any sound."""
    described = describe(sentence, weakest(map(router.choose, sentence.phrases)))
    return described | {
        "accents": accents_of(sentence.phrases),
        "doubtful": described.get("doubtful", []),
    }
