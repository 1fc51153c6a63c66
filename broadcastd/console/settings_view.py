"""The editable settings, as the page shows them."""

from dataclasses import asdict
from typing import Any

from broadcastd.config import overlay
from broadcastd.config.editor import SettingsEditor
from broadcastd.config.merging import Editable, Entry, Merged, slot_of
from broadcastd.config.slots import SlotSettings
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.programmes import PROGRAMMES


def view_of(editor: SettingsEditor, outlook: Outlook) -> Json:
    settings, last = editor.load(), editor.last_edit()
    return {
        "ok": True,
        "revision": editor.revision(),
        "timezone": settings.timezone,
        "programmes": list(PROGRAMMES),
        "offered": outlook.programmes(settings),
        "slots": list(map(_slot, settings.slots)),
        "break_in": {
            "test_day": settings.break_in.test_day,
            "test_time": settings.break_in.test_time.isoformat(),
        },
        "readings": [asdict(each) for each in settings.readings],
        "overlay": {name: str(editor.state_dir / overlay.FILE) for name in editor.overlaid()},
        "conflicts": [each for merged in editor.lists().values() for each in _conflicts(merged)],
        "undo": last and last.model_dump(mode="json", include={"name", "before", "after"}),
    }


def _slot(slot: SlotSettings) -> Json:
    """Of a sound file, only its name."""
    shown = slot.model_dump(mode="json", by_alias=True)
    for role, credit in (("intro", slot.intro), ("outro", slot.outro)):
        if credit:
            shown[role] = {"file": credit.file.name} if credit.file else {"text": credit.text}
    return shown | ({"bed": {"file": slot.bed.file.name}} if slot.bed else {})


def _conflicts(merged: Merged) -> list[Json]:
    return [
        {
            "name": merged.name,
            "index": index,
            "before": _entry(merged.name, conflict.before),
            "after": _entry(merged.name, conflict.after),
            "rivals": [_entry(merged.name, merged.entries[at]) for at in merged.rivals(conflict)],
        }
        for index, conflict in enumerate(merged.conflicts)
    ]


def _entry(name: Editable, entry: Entry | None) -> Any:
    if entry is None:
        return None
    return _slot(slot_of(entry)) if name == "slots" else {key: str(entry[key]) for key in entry}
