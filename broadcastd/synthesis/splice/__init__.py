"""A new word from pieces of recorded ones (Arai et al.)."""

from broadcastd.synthesis.splice.engine import SpliceEngine

__all__ = ["SpliceEngine"]
