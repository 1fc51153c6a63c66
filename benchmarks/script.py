"""The length of the recording script, each step's own gain, and what each half hour buys.

Minutes are estimated from moras, and include the phrases for compilation and the supplement. The
paper needs 1,085 sentences with unification, 4,514 without, and 40,000 random ones for 99.7%. Our
counts are not like for like: the templates are ours, and boundary marks and shared nodes shorten
the script. Once recordings are shared, unification saves sentences but no time.
"""

from benchmarks import report
from broadcastd.data import VOICES
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.script.recording import recording_script
from tests.support.shared import BULLETINS
from tests.support.voice.coverage import first_minutes, share_recorded, spoken_phrases


def main() -> None:
    repertoire = Repertoire.load(VOICES)
    ours = recording_script(repertoire)
    phrases = spoken_phrases(BULLETINS, repertoire)
    report.table(
        "The share of the sample's speaking time that is said from recorded phrases and units",
        ("Minutes read", "Share, %"),
        [
            (minutes, f"{100 * share_recorded(phrases, first_minutes(ours.lines, minutes)):.1f}")
            for minutes in (15, 30, 60, 90, 120)
        ],
    )
    scripts = {
        "ours": ours,
        "--no-unify": recording_script(repertoire, unify=False, share=False),
    }
    for name, unify, share in (
        ("unified and shared", True, True),
        ("shared only", False, True),
        ("unified only", True, False),
        ("neither", False, False),
    ):
        script = recording_script(repertoire, unify=unify, share=share, whole=True)
        scripts[f"whole sentences, {name}"] = script
    for count in (1085, 10_000):
        scripts[f"--random {count}"] = recording_script(repertoire, random=count)
    report.table(
        "The recording script, with the phrases for compilation and the supplement",
        ("Script", "Sentences or clauses", "Lines", "Minutes, estimated", "Units covered, %"),
        [
            (name, each.sentences, len(each.lines), each.minutes, f"{100 * each.coverage:.1f}")
            for name, each in scripts.items()
        ],
    )


if __name__ == "__main__":
    main()
