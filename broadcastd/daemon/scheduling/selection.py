"""Which programme may air: the one made from the text that is wanted, or else the fallback."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.preparation.cache import ProgrammeCache
from broadcastd.daemon.preparation.edition import Edition, ProgrammeName, Recipe
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.state import OnAir
from broadcastd.errors import BroadcastError
from broadcastd.playout.events import Bookmark

WORDING_AHEAD_SECONDS = 300  # this long before a slot, its programme is worded for its start


class Selector:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        inbox_for: Callable[[str], Inbox],
        cache: ProgrammeCache,
    ) -> None:
        self._settings, self._clock = settings, clock
        self._inbox_for, self._cache = inbox_for, cache

    def order(
        self,
        on_air: OnAir | None,
        upcoming: Slot | None,
        in_use: set[Path],
        early: Iterable[Slot] = (),
    ) -> None:
        """Tell the cache what is wanted, and what a rejoin may still need.

        The programmes of the `early` slots are wanted already, in the wording for their start.
        """
        if on_air:
            earlier = self._cache.get(ProgrammeName.parse(on_air.name or ""))
            in_use |= {each for each in (on_air.programme, earlier and earlier.folder) if each}
        self._cache.want(filter(None, self._recipes(on_air, upcoming, early)), in_use)

    def wanted(self, programme: str, at: float) -> Edition | None:
        """The programme that is wanted for a start at that time, if it is ready."""
        recipe = self._inbox_for(programme).wanted(programme, at)
        return self._cache.get(recipe.name) if recipe else None

    def is_preparing(self, programme: str, at: float) -> bool:
        recipe = self._inbox_for(programme).wanted(programme, at)
        return recipe is not None and self._cache.is_coming(recipe.name)

    def is_coming(self, programme: str, at: float) -> bool:
        """Whether a short wait may bring the programme, or a newer one."""
        return self.is_preparing(programme, at) or not self._inbox_for(programme).has_polled

    def fallback(self, programme: str) -> Edition | None:
        return self._cache.get(ProgrammeName(programme)) or self._music()

    def fill(self, programme: str) -> Path | None:
        edition = self._music() or self.fallback(programme)
        return edition.folder if edition else None

    def is_replaced(self, edition: Edition, before: bool) -> bool:
        """Whether its text has been corrected or withdrawn. A later issue does not undo that."""
        inbox, programme = self._inbox_for(edition.name.programme), edition.name.programme
        if not before:
            return inbox.has_replaced(edition)
        recipe = inbox.wanted(programme, self._clock.now())
        return recipe is None or recipe.name.digest != edition.name.digest

    def continues(self, earlier: Edition, later: Edition) -> bool:
        return not later.is_fallback and self._inbox_for(later.name.programme).continues(
            earlier, later
        )

    def interrupted(self, progress: OnAir) -> Edition | None:
        """The programme that the slot was airing, if it can still be opened."""
        name = ProgrammeName.parse(progress.name) if progress.name else None
        if progress.programme:
            with suppress(BroadcastError):
                edition = Edition.open(progress.programme, name)
                return None if edition.is_fallback else edition
        return name and self._cache.get(name)

    def discard(self, folder: Path) -> None:
        self._cache.discard(folder)

    def _recipes(
        self, on_air: OnAir | None, upcoming: Slot | None, early: Iterable[Slot]
    ) -> Iterator[Recipe | None]:
        """The most urgent first."""
        now, local = self._clock.now(), self._clock.local()
        slots = [slot for slot in (on_air and on_air.slot, upcoming) if slot]
        programmes = dict.fromkeys([*(s.programme for s in slots), *self._settings().programmes])
        # The fallback is short, and it is all that a slot has if the rest takes long.
        yield from (Recipe(ProgrammeName(programme), local) for programme in list(programmes)[:1])
        for slot in slots:
            if slot.starts_at <= now + WORDING_AHEAD_SECONDS:
                at = max(now, slot.starts_at)
                yield self._inbox_for(slot.programme).wanted(slot.programme, at)
        for programme in programmes:
            yield self._inbox_for(programme).wanted(programme, now)
            yield Recipe(ProgrammeName(programme), local)
        for slot in early:
            yield self._inbox_for(slot.programme).wanted(slot.programme, max(now, slot.starts_at))
        for programme in programmes:
            yield self._inbox_for(programme).expected(programme, now)
        if path := self._settings().fill.path:
            yield Recipe(_fill_name(path), local, sound_file=path)

    def _music(self) -> Edition | None:
        path = self._settings().fill.path
        return self._cache.get(_fill_name(path)) if path else None


def _fill_name(path: Path) -> ProgrammeName:
    return ProgrammeName("fill", wording=str(path))


def carried_over(progress: OnAir, earlier: Edition | None, edition: Edition) -> OnAir:
    """The slot's progress, if it goes on with `edition` in place of `earlier`."""
    if edition.is_fallback:
        return progress  # the place in the real programme is kept for when that is back
    bookmark = progress.bookmark
    if bookmark and progress.name != str(edition.name):
        bookmark = _same_place(bookmark, earlier, edition) if earlier else None
    found = {"programme": edition.folder, "name": str(edition.name), "replaced": False}
    return progress.model_copy(update=found | {"bookmark": bookmark})


def _same_place(bookmark: Bookmark, earlier: Edition, corrected: Edition) -> Bookmark:
    """A correction goes on from the item that was on air, even if it adds or removes items."""
    old, new = _items(earlier), _items(corrected)
    if list(map(len, old)) == list(map(len, new)):
        return bookmark
    entry = len(new) - 1  # among the repeats or in the closing: go on with the first repeat
    for _, start, stop, new_start, new_stop in SequenceMatcher(None, old, new, False).get_opcodes():
        if start <= bookmark.entry < stop:
            one_for_one = stop - start == new_stop - new_start
            entry = new_start + (bookmark.entry - start if one_for_one else 0)
    texts = [sentence["text"] for sentence in corrected.sentences]

    def renumbered(numbers: tuple[int, ...]) -> tuple[int, ...]:
        gone = {each["text"] for n, each in enumerate(earlier.sentences) if n in numbers}
        return tuple(n for n, text in enumerate(texts) if text in gone)

    missed, skipped = renumbered(bookmark.missed), renumbered(bookmark.skipped)
    return Bookmark(entry, missed, skipped)


def _items(edition: Edition) -> list[tuple[str, ...]]:
    items = groupby(edition.sentences, itemgetter("item"))
    return [tuple(sentence["text"] for sentence in sentences) for _, sentences in items]
