"""Writes the page and its clips. Nothing in the folder tells which system made a clip."""

import json
import random
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.loudness import levelled, limited
from broadcastd.errors import BroadcastError
from broadcastd.files import replacing, write_atomically
from broadcastd.messages import msg
from broadcastd.studio.listening.scoring import Clip, Key
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.takes.sound import save_sound

_PAGE = Path(__file__).with_name("page")
_LONGEST_SENTENCE = 110  # characters: about 25 s, which a listener can still hold in mind

System = Callable[[int, str], Audio]  # from a sentence's number and text


def unrecorded_sentences(texts: Iterable[str], announcer: Announcer, count: int) -> list[str]:
    """Sentences that `template` can say, and that no take says whole. Always the same ones."""
    said = announcer.voice.said if announcer.voice else ()
    recorded = "".join(phrase.kana for phrase in said)
    fit = []
    for text in sorted(set(texts)):
        try:
            phrases = announcer.repertoire.grammar.match(text).phrases
        except BroadcastError:
            continue
        is_new = "".join(phrase.kana for phrase in phrases) not in recorded
        engines = set(map(announcer.router.choose, phrases))
        if is_new and engines == {"template"} and len(text) <= _LONGEST_SENTENCE:
            fit.append(text)
    return random.Random(0).sample(fit, min(count, len(fit)))


def key_path(folder: Path) -> Path:
    return folder.absolute().with_name(f"{folder.absolute().name}.key.json")


def make_test(
    folder: Path,
    sentences: Sequence[str],
    systems: Mapping[str, System],
    pair: tuple[str, str],
    report: Callable[[str, int, int], None],
) -> None:
    """Every system is rated on the five-point scale; the two of `pair` are also compared."""
    if key_path(folder).exists() or (folder.exists() and any(folder.iterdir())):
        raise BroadcastError(
            msg(
                "{folder} or its key exists, and answers may depend on it. Choose another folder.",
                folder=folder,
            )
        )
    clips: dict[str, Clip] = {}
    pairs = []
    with replacing(folder) as draft:
        shutil.copytree(_PAGE, draft)
        (draft / "clips").mkdir()
        for number, text in enumerate(sentences, start=1):
            names = {system: secrets.token_hex(6) for system in systems}
            for system in sorted(systems, key=names.__getitem__):  # file times tell nothing
                audio = limited(levelled(systems[system](number, text)), -1)
                save_sound(draft / "clips" / f"{names[system]}.wav", audio)
                clips[names[system]] = Clip(system=system, sentence=number)
            pairs.append(sorted(names[system] for system in pair))
            report(msg("Speaking the sentences"), number, len(sentences))
        key = Key(test=secrets.token_hex(6), pair=pair, sentences=tuple(sentences), clips=clips)
        trials = {"test": key.test, "pairs": pairs, "clips": sorted(clips)}
        (draft / "trials.js").write_text(f"const TRIALS = {json.dumps(trials)};\n")
        write_atomically(key_path(folder), key.model_dump_json(indent=1))
