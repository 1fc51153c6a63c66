from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from broadcastd.errors import BroadcastError
from broadcastd.japanese.lexicon import Lexicon
from broadcastd.japanese.words import Break, kana_of
from broadcastd.templates.grammar import Grammar
from broadcastd.templates.matching import NoMatch
from broadcastd.templates.parser import TemplateError, parse

WORDS = "あ ア\nい イ\nう ウ\nえ エ\n"


def fits(grammar, text):
    with suppress(NoMatch):
        return bool(grammar.match(text))
    return False


@pytest.mark.parametrize(
    ("template", "accepted", "refused"),
    [
        ("t: あ(い OR う)", ["あい。", "あう"], ["あ。", "あいう。"]),
        ("t: あ<い OR う>え", ["あえ。", "あうえ。"], ["あいうえ。"]),
        ("t: (あ、)+ い", ["あ、い。", "あ、" * 30 + "い。"], ["い。"]),
        ("t: <あ|>+ い", ["い。", "あああい。"], ["あ。"]),
        (
            "[n] = 5..20 by 5 キロ\nt: [n]",
            ["15キロ。", "１５ｋｍ。", "05キロ"],
            ["16キロ", "150キロ"],
        ),
        ('[n] = 0..9 度\nt: "("[n-度]")"', ["(7)。"], ["7。", "(7度)。"]),
        ("[x] = あ OR い  # a comment\nt: [x]\n  [x]", ["あい。"], ["あ。"]),
    ],
)
def test_a_template_accepts_its_sentences_and_no_others(repertoire_of, template, accepted, refused):
    grammar = repertoire_of(template, WORDS).grammar
    assert [text for text in accepted + refused if fits(grammar, text)] == accepted


def test_every_division_into_words_is_tried(repertoire_of):
    grammar = repertoire_of("t: [a][b]", a="東 ヒガシ\n東京 トーキョー", b="京都 キョート").grammar
    assert [value.text for value in grammar.match("東京都。").values] == ["東", "京都"]


def test_a_mark_is_a_break_that_the_text_does_not_show(repertoire_of):
    grammar = repertoire_of("t: あ|い、う", WORDS).grammar
    assert [p.end for p in grammar.match("あい、う。").phrases] == list(Break)


def test_a_reading_can_be_given_in_place(repertoire_of):
    grammar = repertoire_of("t: 方{カタ'}", WORDS).grammar
    assert kana_of(grammar.match("方").phrases) == "カタ。"


def test_a_failed_match_says_where_and_what_was_expected(repertoire_of):
    with pytest.raises(NoMatch, match="character 2: found 「え。」, expected い or う"):
        repertoire_of("t: あ(い OR う)", WORDS).grammar.match("あえ。")


@pytest.mark.parametrize(
    ("template", "place", "complaint"),
    [
        ("t: あ(い", "1:5", "never closed"),
        ("t: あ\n  い)", "2:4", "cannot stand here"),
        ("t: (あ OR )", "1:10", "missing"),
        ("あい", "1:1", "Begin a template"),
        ("[speed] = 1..9\nt: [sped]", "2:4", r"Did you mean \[speed\]"),
        ("t: あい雨", "1:6", "No reading"),
        ("[x] = あ[x]\nt: [x]", "1:8", "defined by itself"),
        ("[x] = あ\n[x] = い", "2:1", "already"),
        ("[n] = 9..1", "1:7", "empty"),
        ("[n] = 1..9 by 0", "1:7", "empty"),
        ("[n] = 1..999999999", "1:7", "at most"),
        ("[n] = 1..9 尺", "1:12", "not a counter"),
        ("t: (あ)+", "1:7", "end in a break"),
        ("t: <あ>", "1:1", "nothing said"),
        ("t: " + "(" * 200, "1:36", "nest"),
        ("t: " + "(あ OR い)" * 40, "1:1", "too many combinations"),
        ("[n] = 1..9\nt: [n]|キロ{キロ}", "2:1", "inside a number"),
        ("[n] = 1..9\nt: [n][n]", "2:1", "side by side"),
        ("t: あ\nt: い", "2:1", "already"),
    ],
)
def test_a_mistake_is_reported_with_file_line_and_column(repertoire_of, template, place, complaint):
    with pytest.raises(TemplateError, match=rf"main\.txt:{place}: .*{complaint}"):
        repertoire_of(template, WORDS)


def test_a_mistake_in_a_list_is_reported_with_file_line_and_column(repertoire_of):
    with pytest.raises(BroadcastError, match=r"names\.txt:2:3: "):
        repertoire_of("t: [names]", names="あ ア\nい i")


PIECES = [
    *"()<>[]{}|、。+=,\"#:' \n/-",
    *("OR", "t:", "\nu: ", "[x]", "\n[x] = ", "[n]", "[n-度]", "\n[n] = ", "1..9", " by 2", "度"),
    *("あ{ア}", "い{+イ'}", "ー{ー}", "7", "\n  "),
]


@settings(max_examples=600, deadline=None)
@given(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=14).map("".join))
@example("{}")
def test_any_file_is_understood_or_refused_with_a_place(source):
    for text in (source, f"[n] = 0..9 度\nt: あ{{ア}}{source}"):
        with suppress(TemplateError):
            grammar = Grammar(parse(text, Path("t.txt")), {}, Lexicon())
            assert all(template.arcs for template in grammar.unrolled())
