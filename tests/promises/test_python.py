"""What programs written against a release rely on."""

import numpy as np
import pytest

import broadcastd


def test_the_public_names_are_these_and_all_exist():
    names = ["BroadcastError", "Bulletin", "Ship", "Station", "load_bulletin", "stretch"]
    assert broadcastd.__all__ == names
    assert [getattr(broadcastd, name).__name__ for name in names] == names


def test_a_program_reads_a_bulletin():
    bulletin = broadcastd.load_bulletin("practice")
    assert (bulletin.stations[1].name, bulletin.stations[1].pressure_hpa) == ("那覇", 1008)
    assert (bulletin.ships[0].latitude, len(bulletin.fishery)) == (15, 18)
    with pytest.raises(broadcastd.BroadcastError, match="No such file"):
        broadcastd.load_bulletin("absent.txt")


def test_a_program_stretches_speech():
    tone = np.sin(np.arange(16000, dtype=np.float32) / 20)
    assert len(broadcastd.stretch(tone, rate=1.25, sample_rate=16000)) == 12800
