import numpy as np
import pytest
import soundfile
import soxr

from broadcastd.dsp import picola as module
from broadcastd.dsp.audio import SAMPLE_RATE, to_pcm
from broadcastd.dsp.picola import Picola, stretch
from tests.support.pitch_shift import shift_at_like_moments
from tests.support.shared import SPEECH, require

PITCH_LIMIT = 0.01


def vowel(hertz, seconds=2.0, sample_rate=SAMPLE_RATE):
    phase = 2 * np.pi * hertz * np.arange(round(seconds * sample_rate)) / sample_rate
    return (0.2 * sum(np.sin(n * phase) / n for n in range(1, 6))).astype(np.float32)


def steepest(audio):
    return np.abs(np.diff(audio)).max()


@pytest.mark.parametrize("rate", [0.7, 0.85, 1.2, 1.4])
def test_real_speech_keeps_its_pitch_and_takes_the_asked_length(rate):
    require(SPEECH, "the reference material ../shared/speech is absent")
    for path in SPEECH:
        speech, sample_rate = soundfile.read(path, dtype="float32")
        stretched = stretch(speech, rate, sample_rate)
        assert len(stretched) == pytest.approx(len(speech) / rate, abs=1)
        assert shift_at_like_moments(speech, stretched, sample_rate) < PITCH_LIMIT, path.name


def test_a_pitch_that_wavers_around_the_right_one_is_over_the_limit():
    require(SPEECH, "the reference material ../shared/speech is absent")
    for path in SPEECH:
        speech, sample_rate = soundfile.read(path, dtype="float32")
        stretched = stretch(speech, 1.2, sample_rate)
        frames = np.arange(len(stretched))
        speed = 1 + 0.025 * np.sin(2 * np.pi * 3 * frames / sample_rate)
        wavering = np.float32(np.interp(np.cumsum(speed), frames, stretched))
        assert shift_at_like_moments(speech, wavering, sample_rate) > PITCH_LIMIT, path.name


@pytest.mark.parametrize("hertz", [70, 123, 260, 480])
@pytest.mark.parametrize("rate", [0.5, 0.833, 1.25, 2])
def test_a_steady_vowel_comes_out_as_the_same_vowel(hertz, rate):
    stretched = stretch(vowel(hertz), rate)[:-4800]
    spectrum = np.abs(np.fft.rfft(stretched * np.hanning(len(stretched)))) ** 2
    harmonic = np.fft.rfftfreq(len(stretched), 1 / SAMPLE_RATE) / hertz
    between = np.abs(harmonic - harmonic.round()) > 0.05
    assert spectrum[between].sum() < spectrum.sum() / 1000


@pytest.mark.parametrize("seed", range(5))
def test_a_rate_that_changes_at_every_block_neither_clicks_nor_drifts(seed):
    chance, audio, picola = np.random.default_rng(seed), vowel(137, 20), Picola()
    blocks = np.split(audio, np.sort(chance.integers(len(audio), size=1500)))
    pieces, due, given = [], 0.0, 0
    for block in blocks:
        rate = chance.uniform(0.7, 1.4)
        pieces.append(picola.process(block, rate))
        due, given = due + len(block) / rate, given + len(pieces[-1])
        assert -0.02 < (due - given) / SAMPLE_RATE < 0.07  # what it holds back
    output = np.concatenate([*pieces, picola.flush()])
    assert len(output) == pytest.approx(due, abs=1)
    assert steepest(output) < 1.1 * steepest(audio)


@pytest.mark.parametrize("sample_rate", [1000, 7999, 16_000, 44_100, 48_000, 192_000])
def test_the_compiled_loop_gives_the_samples_that_numpy_does(sample_rate, monkeypatch):
    require(module.compiled_splice(), "picola.c was not compiled at installation")
    require(SPEECH, "the reference material ../shared/speech is absent")
    clips = [soxr.resample(*soundfile.read(path, dtype="float32"), sample_rate) for path in SPEECH]
    blocks = np.array_split(to_pcm(np.concatenate([np.pad(c, 3000) for c in clips])), 200)
    rates = np.random.default_rng(0).uniform(0.5, 2, len(blocks))

    def stretched():  # each block afresh, since after one near tie all that follows is shifted
        return [
            stretch(block, rate, sample_rate) for block, rate in zip(blocks, rates, strict=True)
        ]

    compiled = stretched()
    monkeypatch.setattr(module, "compiled_splice", lambda: None)
    assert np.mean(list(map(np.array_equal, compiled, stretched()))) > 0.98


@pytest.mark.parametrize("rate", [0.5, 1 + 1e-15, 2])
def test_sound_at_full_scale_does_not_wrap_around(rate):
    square = np.where(vowel(110) > 0, 32767, -32768).astype(np.int16)
    stretched = stretch(square, rate)
    assert len(stretched) == pytest.approx(len(square) / rate, abs=1)
    assert np.count_nonzero(np.diff(stretched > 0)) == pytest.approx(440 / rate, rel=0.03)


def test_rate_one_changes_nothing():
    assert np.array_equal(stretch(vowel(100), 1), vowel(100))


@pytest.mark.parametrize("frames", [0, 1, 2, 50, 1000, 1600, 3000])
@pytest.mark.parametrize("rate", [0.5, 0.9, 1.3, 2])
def test_scraps_and_silence_take_the_asked_length(frames, rate):
    for audio in vowel(100)[:frames], np.zeros(frames, np.float32):
        assert len(stretch(audio, rate)) == pytest.approx(frames / rate, abs=0.5)


@pytest.mark.parametrize(
    ("sample_rate", "subtype", "channels"),
    [(8000, "PCM_16", 1), (44100, "PCM_24", 2), (96000, "FLOAT", 1)],
)
@pytest.mark.parametrize(("option", "seconds"), [("--rate=3.2", 0.625), ("--duration=2.5", 2.5)])
def test_the_command_keeps_a_files_format(
    cli, tmp_path, sample_rate, subtype, channels, option, seconds
):
    source, output = tmp_path / "in.wav", tmp_path / "out.wav"
    audio = soxr.resample(vowel(150), SAMPLE_RATE, sample_rate)
    soundfile.write(source, np.tile(audio[:, None], channels), sample_rate, subtype)
    assert cli("stretch", source, output, option).exit_code == 0
    info = soundfile.info(output)
    assert (info.samplerate, info.subtype, info.channels) == (sample_rate, subtype, channels)
    assert info.duration == pytest.approx(seconds, abs=0.001)


def test_a_file_of_many_blocks_has_no_click_where_they_meet(cli, tmp_path):
    words = [vowel(hertz, 1.7, 8000) for hertz in np.linspace(100, 200, 50)]
    spoken = np.concatenate([np.pad(word * np.hanning(len(word)), (0, 2400)) for word in words])
    soundfile.write(tmp_path / "in.wav", spoken, 8000)
    assert cli("stretch", tmp_path / "in.wav", tmp_path / "out.wav", "--rate=1.25").exit_code == 0
    stretched, _ = soundfile.read(tmp_path / "out.wav", dtype="float32")
    assert len(stretched) == pytest.approx(len(spoken) / 1.25, abs=2)
    assert steepest(stretched) < 1.1 * steepest(spoken)
    assert shift_at_like_moments(np.float32(spoken), stretched, 8000) < PITCH_LIMIT


@pytest.mark.parametrize(
    ("name", "options", "status", "cause"),
    [
        ("in.wav", [], 2, "either --rate or --duration"),
        ("in.wav", ["--rate=1", "--duration=1"], 2, "either --rate or --duration"),
        ("in.wav", ["--rate=0"], 1, "from 0.25 to 4"),
        ("in.wav", ["--rate=nan"], 1, "from 0.25 to 4"),
        ("in.wav", ["--duration=0"], 1, "from 0.50 to 8.00 s"),
        ("none.wav", ["--rate=1.2"], 1, "No such file"),
        ("text.wav", ["--rate=1.2"], 1, "as audio"),
        ("empty.wav", ["--rate=1.2"], 1, "holds no audio"),
    ],
)
def test_the_command_explains_bad_input(cli, tmp_path, name, options, status, cause):
    soundfile.write(tmp_path / "in.wav", vowel(150), SAMPLE_RATE)
    soundfile.write(tmp_path / "empty.wav", np.zeros(0), SAMPLE_RATE)
    (tmp_path / "text.wav").write_text("no sound")
    result = cli("stretch", tmp_path / name, tmp_path / "out.wav", *options)
    assert result.exit_code == status
    assert cause in result.stderr
    assert not (tmp_path / "out.wav").exists()
