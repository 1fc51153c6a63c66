"""Words for people. A message is its English text, and also carries its id and arguments.

So it is compared, logged, stored and sent as any string is, and `translation` can show it in
Japanese. `+` and `str()` keep a message. An f-string, `str.join` and the other methods of `str`
give plain text, which is never translated: use `msg`, `joined` and `clause` in their place.

A pydantic field keeps a message if it is `Text`, or `SentText` if its JSON goes to a process of
ours. Pickle keeps one too. click keeps only the text, so give an option's help that has arguments
as `help=localised(msg(...))`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from string import Formatter
from typing import Annotated, Any

JOINED, CLAUSE = "<joined>", "<clause>"  # the ids of what `joined` and `clause` make

_FORMATTER = Formatter()


class Message(str):
    id: str
    arguments: Mapping[str, str]  # each is already formatted, and may be a message itself

    def __new__(cls, id: str, arguments: Mapping[str, str]) -> "Message":
        if id == JOINED:
            english = "".join(arguments.values())
        elif id == CLAUSE:
            english = arguments["sentence"].removesuffix(".")
        else:
            english = filled(id, arguments)
        message = super().__new__(cls, english)
        message.id, message.arguments = id, arguments
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.id, self.arguments)

    def __str__(self) -> str:
        """Because of this, `str(error)` is the message that the error was raised with."""
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if isinstance(other, str) else NotImplemented


def msg(id: str, /, **arguments: object) -> str:
    """The marker that Babel extracts. `id` is a literal, in the syntax of `str.format`."""
    formatted = {}
    for _, name, spec, conversion in _fields(id):
        if name:
            value = arguments[name]
            if spec or conversion:
                formatted[name] = format(_FORMATTER.convert_field(value, conversion), spec or "")
            elif isinstance(value, BaseException):
                formatted[name] = message_of(value)
            else:
                formatted[name] = str(value)
    return Message(id, formatted)


def term(text: object) -> str:
    """Text that is its own id, such as a state's name or `strerror`. Never use it for a value.

    Babel cannot see such an id where it is used, so `translation/terms.py` lists them.
    """
    if isinstance(words := str(text), Message):
        return words
    return Message(words.replace("{", "{{").replace("}", "}}"), {})


def message_of(error: BaseException) -> str:
    """`str(error)`, in which the system's own words can be translated too."""
    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        cause = msg("[Errno {number}] {cause}", number=error.errno, cause=term(error.strerror))
        if text.startswith(cause):
            return cause + text[len(cause) :]  # the rest names the files
    return text


def joined(separator: str, parts: Iterable[str]) -> str:
    """`separator.join(parts)`, which keeps the messages among them."""
    pieces = [piece for part in parts for piece in (separator, part)][1:]
    return Message(JOINED, {str(index): piece for index, piece in enumerate(pieces) if piece})


def listed(parts: Iterable[str]) -> str:
    """The parts, with the commas of the reader's language between them."""
    return joined(msg(", "), parts)


def clause(sentence: str) -> str:
    """The sentence without its full stop, to stand inside another."""
    return Message(CLAUSE, {"sentence": sentence})


def filled(template: str, arguments: Mapping[str, str]) -> str:
    """The template with the arguments put in as they are."""
    fields = _fields(template)
    return "".join(f"{text}{arguments[name] if name else ''}" for text, name, _, _ in fields)


@lru_cache(maxsize=4096)
def _fields(template: str) -> tuple[tuple[str, str | None, str | None, str | None], ...]:
    return tuple(_FORMATTER.parse(template))


def packed(text: str) -> Any:
    """A message as JSON, for another process. Plain text stays as it is."""
    if not isinstance(text, Message):
        return text
    return {"id": text.id, "arguments": {name: packed(v) for name, v in text.arguments.items()}}


def unpacked(form: Any) -> str:
    if isinstance(form, str):
        return form
    return Message(form["id"], {name: unpacked(v) for name, v in form["arguments"].items()})


def messages_in(value: object, *path: str | int) -> Iterator[tuple[list[str | int], Message]]:
    """Each message in a value that will become JSON, after the keys that lead to it."""
    if isinstance(value, Message):
        yield list(path), value
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from messages_in(each, *path, key)
    elif hasattr(value, "__dataclass_fields__"):
        yield from messages_in(vars(value), *path)
    elif isinstance(value, list | tuple):
        for index, each in enumerate(value):
            yield from messages_in(each, *path, index)


def with_ids(document: dict[str, Any]) -> dict[str, Any]:
    """Adds `message_ids`, by which `restored` undoes the flattening of messages in JSON."""
    ids = [[path, packed(message)] for path, message in messages_in(document)]
    return document | {"message_ids": ids} if ids else document


def restored(document: dict[str, Any]) -> dict[str, Any]:
    """Takes `message_ids` out. Where an entry does not fit its text, the English stays."""
    ids = document.pop("message_ids", None) if isinstance(document, dict) else None
    for entry in ids if isinstance(ids, list) else ():
        try:
            (*path, last), form = entry
            holder: Any = document
            for key in path:
                holder = holder[key]
            if holder[last] == (message := unpacked(form)):
                holder[last] = message
        except (LookupError, TypeError, ValueError, AttributeError):
            continue
    return document


class _Field:
    """Tells pydantic to keep a message, which it would turn into a plain `str`."""

    def __init__(self, *, is_packed: bool) -> None:
        self._is_packed = is_packed

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], Any]) -> Any:
        from pydantic_core import core_schema

        def validate(value: Any, as_str: Callable[[Any], str]) -> str:
            if self._is_packed and isinstance(value, dict):
                return unpacked(value)
            return value if isinstance(value, Message) else as_str(value)

        packing = core_schema.plain_serializer_function_ser_schema(packed, when_used="json")
        return core_schema.no_info_wrap_validator_function(
            validate, handler(source), serialization=packing if self._is_packed else None
        )


Text = Annotated[str, _Field(is_packed=False)]  # a model's field, whose JSON is the English
SentText = Annotated[str, _Field(is_packed=True)]  # its JSON is packed, for a process of ours
