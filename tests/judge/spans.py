"""Stretches of time, each a start and an end."""

from math import inf


def touches(spans, start, end):
    return any(first <= end and start <= last for first, last in spans)


def without(start, end, spans):
    """What is left of a stretch when the spans are taken out."""
    left = []
    for first, last in [*sorted(spans), (inf, inf)]:
        if start < min(first, end):
            left.append((start, min(first, end)))
        start = max(start, last)
    return left
