"""Forced alignment: an HMM of one speaker, trained on the takes themselves alone."""

from broadcastd.voice.alignment.aligner import Aligner, Alignment, Utterance

__all__ = ["Aligner", "Alignment", "Utterance"]
