"""Sentences before they have words: which template is said, with which values.

A statement needs no repertoire, so the daemon can ask what would be said without loading one.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.japanese.lexicon import Lexicon, Words
from broadcastd.japanese.reading import read_words, refuse_left_out
from broadcastd.japanese.typed import is_decoration
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg
from broadcastd.script.clarity import marked
from broadcastd.script.filling import Filling, fill
from broadcastd.script.model import ANNOUNCEMENT, Item, Script, Sentence
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.matching import NoMatch

PROSE = "prose"  # no template: the one value is a sentence of the issuer's own
_UNREADABLE = "一部に、読み上げられない内容があります。"


class Statement(NamedTuple):
    template: str
    fillings: tuple[Filling, ...]

    @property
    def text(self) -> str:
        """Its values without their readings. For prose, that is the sentence."""
        return " ".join(re.sub(r"\{.*", "", str(value)) for _, value in self.fillings)


def say(template: str, *fillings: Filling) -> Statement:
    return Statement(template, fillings)


def quote(sentence: str) -> Statement:
    return say(PROSE, (PROSE, sentence))


@dataclass(frozen=True)
class Passage:
    """Statements that are said straight through, with nothing left out."""

    part: str | None  # the repertoire's folder with its templates; None for a user's own text
    section: str
    statements: tuple[Statement, ...]
    reminder: Statement | None = None  # says what it is about, when it goes on after a cut
    is_warning: bool = True  # which chooses the speaking style

    def script(self, repertoire: Repertoire) -> Script:
        """Raises BroadcastError if an announcement cannot be spoken."""
        sentences = self._sentences(self.statements, repertoire)
        reminder = self._sentences([self.reminder], repertoire)[0] if self.reminder else None
        style_class = "warning" if self.is_warning else ANNOUNCEMENT
        item = Item(sentences, style_class=style_class, essential=True, reminder=reminder)
        return Script((item,))

    def _sentences(
        self, statements: Sequence[Statement], repertoire: Repertoire
    ) -> tuple[Sentence, ...]:
        if self.part is None:
            read = read_or_withhold if self.is_warning else read_out
            return tuple(read(_prose_of(each), self.section, repertoire) for each in statements)
        return sentences_of(statements, self.section, self.part, repertoire)


def read_out(text: str, section: str, repertoire: Repertoire) -> Sentence:
    """One sentence of a user's text."""
    try:
        return Sentence.of_prose(section, text, marked(_with_stop(repertoire.read(text))))
    except BroadcastError as error:
        raise BroadcastError(msg("In 「{text}」: {error}", text=text[:30], error=error)) from error


def read_or_withhold(text: str, section: str, repertoire: Repertoire) -> Sentence:
    """For a text whose other sentences must air, whatever is wrong with this one."""
    try:
        return read_out(text, section, repertoire)
    except BroadcastError as error:
        return replace(read_out(_UNREADABLE, section, repertoire), text=text, withheld=str(error))


def _prose_of(statement: Statement) -> str:
    """A brace in a user's text begins no reading."""
    return str(statement.fillings[0][1])


def sentences_of(
    statements: Sequence[Statement], section: str, part: str, repertoire: Repertoire
) -> tuple[Sentence, ...]:
    """One that cannot be read is replaced by a notice, and costs the others nothing."""
    sentences = []
    for statement in statements:
        try:
            text, phrases = _worded(statement, part, repertoire)
            sentences.append(Sentence.of_prose(section, text, marked(phrases)))
        except BroadcastError as error:
            _, notice = _worded(say("unreadable"), part, repertoire)
            withheld = Sentence.of_prose(section, statement.text, notice)
            sentences.append(replace(withheld, withheld=str(error)))
    return tuple(sentences)


def _worded(
    statement: Statement, part: str, repertoire: Repertoire
) -> tuple[str, tuple[Phrase, ...]]:
    own = repertoire.part(part)
    if statement.template == PROSE:
        text = str(statement.fillings[0][1])
        try:
            return text, _with_stop(own.grammar.match(text).phrases)
        except NoMatch:
            refuse_left_out(phrases := repertoire.read(text), harmless=is_decoration)
            return text, _with_stop(phrases)
    lists = own.grammar.lists

    def reader(lexicon: Lexicon) -> Callable[[str], Words]:
        return lambda text: read_words(text, lexicon, repertoire.names())

    try:
        template = own.grammar.template(statement.template)
        return fill(template, statement.fillings, reader(own.lexicon), lists)
    except BroadcastError:
        # A voice keeps the templates that it was built with, and may lack a later release's.
        # So new wording must have a new name or new variables. The station's readings still apply.
        shipped = repertoire.part(part, shipped=True)
        template = shipped.grammar.template(statement.template)
        return fill(template, statement.fillings, reader(shipped.lexicon), lists)


def _with_stop(phrases: Sequence[Phrase]) -> tuple[Phrase, ...]:
    return *phrases[:-1], replace(phrases[-1], end=Break.STOP)
