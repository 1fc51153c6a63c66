"""Whether speech in a style has the pitch and the pace of that style's takes.

The sentences are outside the takes. The weight of style in both engines was set with this benchmark
in view.
"""

from benchmarks import report
from broadcastd.synthesis.announcer import Announcer
from tests.support.free_sentences import sentences
from tests.support.styles import manner, manners_of_takes


def main() -> None:
    announcer = Announcer.open(report.voice())
    voice = announcer.voice
    neutral, *others = voice.styles
    measures = {"the takes": manners_of_takes(voice)}
    for engine in ("sequence", "halfphone"):
        measures[engine] = {s: manner(announcer, sentences(), engine, s) for s in voice.styles}
    report.table(
        f"Styles beside {neutral}, in the takes and on the free sentences",
        ("Style", "Speech", "Pitch, semitones", "Pace, %"),
        [
            (style, name, *(f"{value:+.1f}" for value in each[style].beside(each[neutral])))
            for style in others
            for name, each in measures.items()
        ],
    )


if __name__ == "__main__":
    main()
