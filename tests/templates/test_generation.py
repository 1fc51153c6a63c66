from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break, Phrase, Word, text_of
from broadcastd.templates.cover import Inventory, sequential_greedy
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.generation import covering_clauses
from broadcastd.templates.parts import LONGEST_SECONDS, parts
from broadcastd.templates.unification import Edits, similarity, unified
from broadcastd.templates.units import units
from broadcastd.voice.script.recording import recording_script

SYLLABLES = "カケコサセソタテトナニヌネノマミムメモラ"
WORDS = "低気圧は テーキアツワ\n台風になる タイフーニナル\nに +ニ\n"


def names(prefix, count):
    """So many words, each a unit of its own."""
    kana = [a + b for a in SYLLABLES for b in SYLLABLES][:count]
    return "\n".join(f"{prefix}{each} {each}" for each in kana)


def sentences(templates):
    inventory = Inventory(form for template in templates for form in template.forms)
    return [drawn.phrases for drawn in covering_clauses(templates, inventory, whole=True)]


@pytest.fixture
def figure_2(repertoire_of):
    """The two templates of the paper's IV-B, whose unification is its figure 2."""
    return repertoire_of(
        "first: 低気圧は|(台風になる OR [direction])|[date]\nsecond: 低気圧は|[place]|[date]",
        WORDS,
        direction=names("向", 16),
        place=names("所", 100),
        date=names("日", 366),
    )


def test_the_papers_figure_2_needs_366_sentences(figure_2):
    (template,) = unified(figure_2.grammar.unrolled())
    drawn = sentences([template])
    assert len(drawn) == 366
    assert [len({s[at].text for s in drawn}) for at in range(3)] == [1, 1 + 16 + 100, 366]


def test_without_unification_each_template_needs_its_own_366(figure_2):
    assert recording_script(figure_2, unify=False, share=False).sentences == 2 * 366


def test_unification_and_sharing_are_turned_off_one_at_a_time(repertoire_of):
    """Two templates too unlike to be unified, with one variable in common."""
    words = "\n".join(f"{kana} {kana}" for kana in SYLLABLES)
    unlike = repertoire_of("a: カ|ケ|コ|[date]\nb: サ|セ|ソ|[date]", words, date=names("日", 30))
    assert recording_script(unlike, unify=False, whole=True).sentences == 30
    assert recording_script(unlike, share=False, whole=True).sentences == 60


def test_unification_gains_without_sharing(figure_2):
    assert recording_script(figure_2, share=False, whole=True).sentences == 366


def test_as_many_random_sentences_leave_units_out(figure_2):
    by_chance = recording_script(figure_2, random=366)
    assert by_chance.sentences == 366
    assert 0.5 < by_chance.coverage < 0.8


def test_a_repertoire_with_no_template_has_nothing_to_record(repertoire_of):
    assert {recording_script(repertoire_of(""), random=n).lines for n in (None, 3)} == {()}


def test_similarity_is_the_papers_first_equation():
    assert similarity(Edits(hits=5, substitutions=2, deletions=1, insertions=3)) == 0.25


def test_templates_are_unified_only_above_the_threshold(repertoire_of):
    words = "\n".join(f"{kana} {kana}" for kana in SYLLABLES)
    source = "a: カ|ケ|コ\nb: カ|サ|セ\nc: ソ|ケ|タ|テ\nd: ナ|ニ"
    templates = repertoire_of(source, words).grammar.unrolled()
    assert [template.name for template in unified(templates)] == ["a+b", "c", "d"]


def test_a_pass_of_the_greedy_cover_takes_each_offer_that_beats_the_last():
    offers = [frozenset(each) for each in ("a", "b", "bcd", "ae", "f")]
    assert sequential_greedy(offers) == [0, 2, 3, 4]


@given(st.lists(st.frozensets(st.integers(0, 15), max_size=5), max_size=20))
def test_the_greedy_cover_takes_what_the_papers_four_steps_take(offers):
    missing, taken = set().union(*offers), []
    while missing:
        most = 0
        for index, offer in enumerate(offers):
            if len(offer & missing) > most:
                most = len(offer & missing)
                taken.append(index)
                missing -= offer
    assert sequential_greedy(offers) == taken


def test_templates_that_differ_in_one_phrase_unify_to_one_more_arc_each(repertoire_of):
    words = "\n".join(f"{kana} {kana}" for kana in SYLLABLES)
    source = "\n".join(f"t{at}: {kana}|カ|<ケ|>コ" for at, kana in enumerate(SYLLABLES[3:]))
    (template,) = unified(repertoire_of(source, words).grammar.unrolled())
    assert len(template.arcs) <= len(SYLLABLES[3:]) + 5


def test_a_few_hundred_numbers_hold_every_unit_of_9999(repertoire_of):
    (template,) = repertoire_of("[n] = 1..9999\nt: [n]").grammar.unrolled()
    (form,) = template.forms
    every = {u for e in form.slots[0].variable.elements for u in units(form.filled([e]))}
    drawn = sentences([template])
    assert {unit for (phrase,) in drawn for unit in units(phrase)} == every
    assert len(drawn) < 600  # the paper, with its own units, needed 405


def test_the_cover_of_consecutive_variables_misses_no_unit_of_any_pair(repertoire_of):
    source = "[d] = 0..45 度\n[m] = 0..29 分\nt: [side][d]<[m]>に"
    (template,) = repertoire_of(source, WORDS, side="北 キタ\n西 ニシ'").grammar.unrolled()
    every = {
        unit
        for form in template.forms
        for elements in product(*(slot.variable.elements for slot in form.slots))
        for unit in units(form.filled(elements))
    }
    assert {unit for (phrase,) in sentences([template]) for unit in units(phrase)} == every


def test_a_long_sentence_is_divided_at_its_commas():
    ends = [Break.MARK, Break.COMMA] * 7 + [Break.STOP]
    sentence = [Phrase((Word("あ", "ア" * 20),), end) for end in ends]
    divided = parts(sentence, range(len(sentence)))
    assert [at for part in divided for at in part] == list(range(len(sentence)))
    for part in divided:
        said = sentence[part.start : part.stop]
        assert seconds_of(said) <= LONGEST_SECONDS
        assert not text_of(said, marks=True).endswith("|")


def test_a_phrase_too_long_for_a_take_is_refused(repertoire_of):
    with pytest.raises(BroadcastError, match="one take"):
        recording_script(repertoire_of("t: " + "台風になる" * 25, WORDS))
