"""From the listeners' answers to means with 95% intervals."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Annotated, Literal, NamedTuple, TypeVar

from pydantic import BaseModel, Field, ValidationError
from scipy import stats

from broadcastd.errors import BroadcastError
from broadcastd.files import read_text
from broadcastd.messages import msg, term


class Clip(BaseModel):
    system: str
    sentence: int


class Key(BaseModel):
    """Which system made each clip. It stays with the producer."""

    version: Literal[1] = 1
    test: str
    pair: tuple[str, str]
    sentences: tuple[str, ...]
    clips: dict[str, Clip]


class Answers(BaseModel):
    """What the page saves."""

    version: Literal[1]
    test: str
    listener: str  # random, so that a file sent twice counts once
    preferred: list[str]
    ratings: dict[str, Annotated[int, Field(ge=1, le=5, strict=True)]]


class Mean(NamedTuple):
    mean: float
    interval: float | None  # half its width; None where one answer cannot give one
    answers: int


class Results(NamedTuple):
    listeners: int
    pair: tuple[str, str]
    preference: Mean | None  # the share of pairs in which the first system was preferred
    opinion: dict[str, Mean]


class _Vote(NamedTuple):
    listener: str
    sentence: int
    value: float


_Model = TypeVar("_Model", Key, Answers)


def score(key_path: Path, answer_paths: Iterable[Path]) -> Results:
    key = _load(key_path, Key, msg("the key of a listening test"))
    listeners: dict[str, Answers] = {}
    for path in answer_paths:
        answers = _load(path, Answers, msg("a listener's answers"))
        if answers.test != key.test or not {*answers.preferred, *answers.ratings} <= set(key.clips):
            raise BroadcastError(
                msg("{path} answers another test. Score it with that test's key.", path=path)
            )
        listeners[answers.listener] = answers
    choices = []
    ratings = defaultdict(list)
    for listener, answers in listeners.items():
        for clip in map(key.clips.__getitem__, answers.preferred):
            choices.append(_Vote(listener, clip.sentence, clip.system == key.pair[0]))
        for name, rating in answers.ratings.items():
            ratings[key.clips[name].system].append(
                _Vote(listener, key.clips[name].sentence, rating)
            )
    opinion = {system: _mean(votes) for system, votes in sorted(ratings.items())}
    return Results(len(listeners), key.pair, _mean(choices) if choices else None, opinion)


def _mean(votes: Sequence[_Vote]) -> Mean:
    """Votes by one listener, or on one sentence, are not independent: the wider interval holds."""
    intervals = []
    for field in ("listener", "sentence"):
        groups = defaultdict(list)
        for vote in votes:
            groups[getattr(vote, field)].append(vote.value)
        if len(groups) > 1:
            means = [fmean(values) for values in groups.values()]
            intervals.append(float(stats.t.ppf(0.975, len(means) - 1) * stats.sem(means)))
    return Mean(fmean(vote.value for vote in votes), max(intervals, default=None), len(votes))


def _load(path: Path, model: type[_Model], what: str) -> _Model:
    try:
        return model.model_validate_json(read_text(path))
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise BroadcastError(
            msg(
                "{path} is not {what} ({where}{cause}). Check the file.",
                path=path,
                what=what,
                where=where and where + ": ",
                cause=term(first["msg"]),
            )
        ) from error
