"""Forced alignment: an HMM of one speaker, trained only on the takes."""

from broadcastd.voice.alignment.aligner import Aligner, Alignment, Utterance

__all__ = ["Aligner", "Alignment", "Utterance"]
