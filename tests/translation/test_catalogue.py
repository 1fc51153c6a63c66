"""Holds the source and ja.po to each other."""

import ast
import re
from functools import cache
from pathlib import Path
from string import Formatter

from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

import broadcastd
from broadcastd.translation import CATALOGUE

SOURCE = Path(broadcastd.__file__).parent
ADVICE = "Run `make catalogue`, and fill in the new entries of ja.po."

# Text given to these is never shown as a message. The log stays in English.
NOT_SHOWN = re.compile(
    r"(log|logging|re|structlog.*)\.\w+|sound_class|AssertionError|NotImplementedError|TypeVar"
    r"|AttributeError"
)
BILINGUAL = "chart/drawing/"
# Text that only looks like a message: protocols, styles, tags, and what programs read.
UNMARKED = {
    "config/rewriting.py": ["this table is being removed"],
    "console/access.py": ["default-src"],
    "console/media.py": ["default-src"],
    "daemon/alarms.py": ["broadcastd alarm"],
    "daemon/health/metrics.py": [""],
    "daemon/notify/sending.py": [r"\[Errno"],
    "daemon/notify/wording.py": ["[broadcastd"],
    "daemon/outputs/drop_folder.py": ["issued {}", "slot {}"],
    "daemon/standby/etcd.py": [
        *("authentication failed", "user name is empty", "permission denied"),
        *("space exceeded", "timed out", "no leader"),
    ],
    "files.py": ["Illegal character ", "end of document)"],
    "notices/alerts.py": ["notice {}"],
    "outputs/stream.py": ["Basic {}", "{} HTTP"],
    "studio/listening/making.py": ["const TRIALS"],
    "studio/prompter.py": ["bold "],
}
WORDS = re.compile(r"(?<![\w./-])[A-Za-z][a-z]+(?![\w/=(-]|\.\w)")
MARKUP = re.compile(r"</?\w+[ >].*>|\(\?|\\[dsw]|\w+=\{\}|^\w+ ?\{\n|^#|^\[\w+\]\n")


@cache
def trees():
    paths = sorted(SOURCE.rglob("*.py"))
    return {str(path.relative_to(SOURCE)): ast.parse(path.read_text("utf-8")) for path in paths}


@cache
def catalogue():
    with CATALOGUE.open("rb") as file:
        return {entry.id: entry for entry in read_po(file) if entry.id}


def calls(tree, pattern):
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in found if re.fullmatch(pattern, ast.unparse(call.func))]


def marked():
    return [(name, call) for name, tree in trees().items() for call in calls(tree, "msg")]


def fields(template):
    return {tuple(field) for _, *field in Formatter().parse(template) if field[0] is not None}


def unmarked_prose(node):
    if isinstance(node, ast.Assert) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    ):
        return
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Call):
        if NOT_SHOWN.fullmatch(function := ast.unparse(node.func)):
            return
        if function == "msg":
            children = node.keywords
    text = ""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        text = node.value
    elif isinstance(node, ast.JoinedStr):
        text = "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
        children = [part for part in node.values if not isinstance(part, ast.Constant)]
    if is_prose(text):
        yield text
    for child in children:
        yield from unmarked_prose(child)


def is_prose(text):
    """English words with a space beside one, and not a pattern, markup or a list of phones."""
    words = WORDS.findall(text)
    is_long_enough = any(len(word) > 2 for word in words) and (
        len(words) > 1 or "{}" in text or text.endswith(".")
    )
    return is_long_enough and " " in text.strip() and not MARKUP.search(text)


def test_the_catalogue_has_the_ids_of_the_source_and_babel_finds_them_all():
    ids = {ast.literal_eval(call.args[0]) for _, call in marked()}
    # Babel misses a `msg` that is inside another call, inside a `msg`. Give it a variable.
    assert {found[2] for found in extract_from_dir(SOURCE, keywords={"msg": None})} == ids
    assert set(catalogue()) == ids, ADVICE


def test_every_id_has_a_translation():
    assert [id for id, entry in catalogue().items() if not entry.string or entry.fuzzy] == []


def test_a_translation_keeps_every_placeholder():
    assert [id for id, entry in catalogue().items() if fields(id) != fields(entry.string)] == []


def test_a_message_is_given_the_arguments_that_it_names():
    assert [
        (name, call.lineno)
        for name, call in marked()
        if name != "translation/terms.py"
        and {field[0] for field in fields(call.args[0].value)} != {k.arg for k in call.keywords}
    ] == []


def test_all_prose_in_the_source_is_marked():
    assert [
        (name, text)
        for name, tree in trees().items()
        for text in unmarked_prose(tree)
        if BILINGUAL not in name and not text.startswith(tuple(UNMARKED.get(name, ())))
    ] == []


def test_the_search_finds_unmarked_prose_and_nothing_else():
    source = '''
def f(path, error):
    """A docstring is for programmers."""
    log.warning("the log stays in English")
    re.match("some pattern here", "a i u e o")
    tell(msg("This is marked: {cause}", cause="but this is not"))
    raise Refusal("bad_code", f"Cannot use {path}.")
'''
    assert list(unmarked_prose(ast.parse(source))) == ["but this is not", "Cannot use {}."]


def test_no_f_string_flattens_a_cause():
    causes = re.compile(r"(.*\.)?(error|cause|fault|message|problem|advice|strerror)|msg\(.*")
    assert [
        (name, node.lineno)
        for name, tree in trees().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FormattedValue)
        and causes.fullmatch(ast.unparse(node.value))
        and name != "daemon/alarms.py"  # the webhook stays in English
    ] == []


def test_a_command_gives_its_help_as_a_message_and_not_as_a_docstring():
    assert [
        (name, node.name)
        for name, tree in trees().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
        and ast.get_docstring(node)
        and any(re.search(r"\.(command|group)\(", ast.unparse(d)) for d in node.decorator_list)
    ] == []


def test_no_command_prints_english_past_the_translation():
    printing = r"print|sys\.exit|click\.(s?echo|prompt|confirm)"
    shown = (
        ast.unparse(call)
        for name, tree in trees().items()
        for call in calls(tree, printing)
        if name.startswith("cli/")
    )
    assert [call for call in shown if "msg(" in call and "localised(" not in call] == []


def test_advice_never_installs_an_extra_by_our_name():
    """The project is not published, so a registry's `broadcastd` would be a stranger's."""
    assert [id for id in catalogue() if re.search("pip install .?broadcastd", id)] == []
