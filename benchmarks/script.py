"""The length of the recording script, beside the two baselines of the paper."""

from benchmarks import report
from broadcastd.data import VOICES
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.script.recording import recording_script


def main() -> None:
    repertoire = Repertoire.load(VOICES)
    ours = recording_script(repertoire)
    scripts = {
        "unified and shared": ours,
        "shared only": recording_script(repertoire, unify=False),
        "unified only": recording_script(repertoire, share=False),
        "neither (--no-unify)": recording_script(repertoire, unify=False, share=False),
    }
    for count in (ours.sentences, 1085, 10_000):
        scripts[f"--random {count}"] = recording_script(repertoire, random=count)
    report.table(
        "The recording script, with the phrases for compilation and the supplement",
        ("Script", "Whole sentences", "Lines", "Minutes, estimated", "Units covered, %"),
        [
            (name, each.sentences, len(each.lines), each.minutes, f"{100 * each.coverage:.1f}")
            for name, each in scripts.items()
        ],
    )


if __name__ == "__main__":
    main()
