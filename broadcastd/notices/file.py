"""A notice as a text file. Lines such as 警戒レベル：4 give what `ctl notice` takes as options."""

import re
import unicodedata
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.notices.drafts import Draft
from broadcastd.notices.meaning import ORDER
from broadcastd.script.plain_text import decoded

MAX_BYTES = 16384

_WHEN = "(?:日時|時刻|時間|日)?"
_KEYS = {
    "level": "警戒レベル|レベル|level",
    "period": "放送期間",
    "start": f"(?:放送)?開始{_WHEN}|from",
    "end": f"(?:放送)?終了{_WHEN}|放送期限|until",
    "every_minutes": "(?:繰り?返し|くり返し|くりかえし)(?:間隔)?|放送間隔|間隔|every",
    "issuer": "発令者|発信者|発信元|発表者|差出人|issuer",
    "drill": "訓練|drill",
}
_DIVIDER = r"\s*[】\]]\s*[:=]?|\s*[:=,\t]|\s|(?=\d)|$"
_LINES = {
    field: re.compile(rf"[\W_]*?(?:{key})(?P<divider>{_DIVIDER})\s*(?P<value>.*)", re.IGNORECASE)
    for field, key in _KEYS.items()
}
# A first line such as 【警戒レベル4】避難指示を発令しました。 gives the level, and is said too.
_LEVEL_IN_TITLE = re.compile(
    rf"\W*(?:訓練\W+)?警戒レベル\W*([345])\W*(?:の?(?:{ORDER})\W*(?:[をがの]?発令(?!さ?れた|した).*|です.*)?)"
)
_LEVEL = re.compile(rf"(?:警戒)?(?:レベル)?\s*([345三四五])\W*({ORDER})?\W*")
_INTERVAL = re.compile(r"(?:(\d+(?:\.\d+)?)時間)?(?:(\d+(?:\.\d+)?)分?)?(?:ごと|毎|おき|間隔)?に?")
_FINISHED = re.compile(r"(?:[。！!？?」）)]|さい|[まで]す|した|以上)\s*\Z")
_YES, _NO = ("", "はい", "あり", "○", "訓練", "yes", "true"), ("いいえ", "なし", "×", "no", "false")


def draft_in(raw: bytes) -> Draft:
    """Raises BroadcastError with the line that is wrong."""
    if len(raw) > MAX_BYTES:
        raise BroadcastError(msg("The file is too large for a notice. Shorten it."))
    fields: dict[str, Any] = {}
    body: list[str] = []
    is_in_head = True
    for number, written in enumerate(decoded(raw).splitlines(), 1):
        line = unicodedata.normalize("NFKC", written).strip().strip('\ufeff",').replace('"', "")
        try:
            given = _fields_in(line, is_in_head)
        except ValueError:
            raise BroadcastError(
                msg(
                    "Line {number}, {line!r}, is not understood. Write it as "
                    "警戒レベル：4 (3 to 5), 繰り返し：5分, 訓練：はい, "
                    "or 放送期間：12月26日 9:00～12月27日 17:00.",
                    number=number,
                    line=line[:40],
                )
            ) from None
        if any(fields.get(name, value) != value for name, value in given.items()):
            raise BroadcastError(
                msg("Line {number} contradicts an earlier line. Take one out.", number=number)
            )
        fields |= given
        if not given or re.search(ORDER, line):
            body.append(written)
        if re.search(r"\w", line):
            is_in_head = bool(given)
    if "level" not in fields and (title := _level_in_title(body)):
        fields["level"] = title
    text = "\n".join(body)
    if re.search(r"[【\[［(（]訓練[】\]］)）]|これは、?訓練です", text):
        fields["drill"] = True
    return Draft(text, via="file", **fields)


def looks_finished(raw: bytes) -> bool:
    """Half a file seldom ends where a sentence does."""
    try:
        return _FINISHED.search(decoded(raw)) is not None
    except BroadcastError:
        return False


def _fields_in(line: str, is_in_head: bool) -> dict[str, Any]:
    """Empty for a line of the text. Raises ValueError for a value that makes no sense."""
    for field, pattern in _LINES.items():
        if not (found := pattern.fullmatch(line)):
            continue
        value, is_marked = found["value"].strip(), bool(found["divider"].strip(" "))
        # Below the text, 開始：10時 is more likely when the water is cut than when to air it.
        if field in ("start", "end", "issuer") and not (is_in_head or re.search("放送|発令", line)):
            return {}
        try:
            return _read(field, value)
        except ValueError:
            is_bare_level = field == "level" and re.fullmatch(r"\d+\W*", value)
            is_text = "】" in found["divider"] or not (is_marked or is_bare_level)
            if not is_text:
                raise
    return {}


def _read(field: str, value: str) -> dict[str, Any]:
    if field == "level" and value in ("なし", "無し"):
        return {"level": None}
    if field == "level" and (found := _LEVEL.fullmatch(value)):
        return {"level": int(unicodedata.numeric(found[1]))}
    if field == "period" and len(both := re.split("[~〜]|から| - ", value)) == 2:
        return {"start": both[0].strip(), "end": both[1].strip()}
    if field == "every_minutes" and (found := _INTERVAL.fullmatch(value.replace(" ", ""))):
        minutes = 60 * float(found[1] or 0) + float(found[2] or 0)
        if 0 < minutes <= 24 * 60:
            return {field: minutes}
    if field == "drill" and value.lower().strip("】]") in (*_YES, *_NO):
        return {field: value.lower().strip("】]") in _YES}
    if field in ("start", "end", "issuer") and not value.endswith("。"):
        return {field: value}
    raise ValueError(value)


def _level_in_title(body: list[str]) -> int | None:
    lines = (unicodedata.normalize("NFKC", each).strip() for each in body if re.search(r"\w", each))
    found = _LEVEL_IN_TITLE.fullmatch(next(lines, ""))
    return int(found[1]) if found else None
