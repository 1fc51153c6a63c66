"""Finds the sentences that the product can show, by reading the syntax tree of its source.

`python -m tests.support.messages` brings ja.po up to date: it adds an empty entry for each new
sentence, and drops those that are gone.
"""

import ast
import json
import re
from pathlib import Path

import broadcastd
from broadcastd.translation import CATALOGUE, SENTENCE_GAP, catalogue

SOURCE = Path(broadcastd.__file__).parent
BY_HAND = "# Below: single words, and the messages of libraries and the system. Edit these by hand."

# Text given to these is never shown as a message. The log stays in English.
_NOT_SHOWN = re.compile(
    r"(log|logging|re|structlog.*)\.\w+|sound_class|AssertionError|NotImplementedError|TypeVar"
)
# The chart has both languages on it; the listening test and the printed script are Japanese.
_BILINGUAL = ("chart/drawing/", "health/metrics.py", "translation/")
_WORDS = re.compile(r"(?<![\w./-])[A-Za-z][a-z]+(?![\w/=(-]|\.\w)")
_MARKUP = re.compile(r"</?\w+[ >].*>|\(\?|\\[dsw]|\w+=\{\}|^\w+ ?\{\n|^#|^\[\w+\]\n")
_NEW_SENTENCE = re.compile(r" (?!Hz)[A-Z][a-z]*\b(?!_)")


def source_messages():
    """Each message, with {} for its values, and the file that has it."""
    for path in sorted(SOURCE.rglob("*.py")):
        name = str(path.relative_to(SOURCE))
        if not any(part in name for part in _BILINGUAL):
            yield from ((text, name) for text in messages_in(path.read_text("utf-8")))


def messages_in(source):
    return [text for text in _texts(ast.parse(source)) if _is_prose(text)]


def sentences_of(message):
    lines = (
        line.strip().lstrip(";, ") for line in re.sub(r"(\{\w*\})+", "{}", message).split("\n")
    )
    pieces = (piece for line in lines for piece in SENTENCE_GAP.split(line))
    return [piece.removesuffix(".") for piece in pieces if _WORDS.search(piece)]


def source_sentences():
    found = {}
    for message, name in source_messages():
        for sentence in sentences_of(message):
            found.setdefault(sentence, name)
    return found


def _is_prose(text):
    """English words with a space beside one, and not a pattern, markup or a list of phones."""
    words = _WORDS.findall(text)
    is_long_enough = any(len(word) > 2 for word in words) and (
        len(words) > 1 or "{}" in text or text.endswith(".")
    )
    return is_long_enough and " " in text.strip() and not _MARKUP.search(text)


def _texts(node):
    if isinstance(node, ast.Assert):
        return
    if isinstance(node, ast.Call) and _NOT_SHOWN.fullmatch(ast.unparse(node.func)):
        return
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.FunctionDef) and _is_command(node) and ast.get_docstring(node):
        paragraphs = ast.get_docstring(node).split("\n\n")
        yield from (" ".join(paragraph.split()) for paragraph in paragraphs)
    parts = _parts(node)
    if any(isinstance(part, str) for part in parts):
        yield _pattern(parts)
        children = [part for part in parts if not isinstance(part, str)]
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        yield from _texts(child)


def _is_command(function):
    return any(re.search(r"\.(command|group)\(", ast.unparse(d)) for d in function.decorator_list)


def _parts(node):
    """A string, f-string or sum of them, as its wording and the expressions between."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return [node.value]
    if isinstance(node, ast.JoinedStr):
        return [part.value for part in node.values]
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return [*_parts(node.left), *_parts(node.right)]
    return [node]


def _pattern(parts):
    text = ""
    for part, following in zip(parts, [*parts[1:], None], strict=True):
        if isinstance(part, str):
            text += part
            continue
        # A quoted cause brings its own full stop, so a capital after it begins a new sentence.
        text += "{}." if isinstance(following, str) and _NEW_SENTENCE.match(following) else "{}"
    return text


def write_catalogue(translations):
    text = CATALOGUE.read_text("utf-8")
    header, by_hand = text[: text.index("\n\n") + 1], text[text.index(BY_HAND) :]
    entries = []
    for english, name in source_sentences().items():
        quoted = [
            json.dumps(t, ensure_ascii=False) for t in (english, translations.get(english, ""))
        ]
        if f"msgid {quoted[0]}\n" not in by_hand:
            entries.append(f"#: {name}\nmsgid {quoted[0]}\nmsgstr {quoted[1]}\n")
    CATALOGUE.write_text("\n".join([header, *entries, by_hand]), "utf-8")


if __name__ == "__main__":
    write_catalogue(catalogue())
    print(f"Fill in each empty msgstr in {CATALOGUE}.")
