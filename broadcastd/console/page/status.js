// The lamp, the clocks, the meter and the alarms. With no status, nothing old is left showing.

import { byId, dayOf, element, onChange, timeOf, write } from "./dom.js";
import { language, messageElement, say } from "./language.js";

const FLOOR_DBFS = -60;
const SOON_SECONDS = 60;

export function showStatus(status) {
  const state = lampFor(status);
  document.body.dataset.state = state;
  write("lamp", say(`state.${state}`));
  document.title = `${status?.alarms.length ? "▲ " : ""}${say(`state.${state}`)} · broadcastd`;
  byId("lost").hidden = Boolean(status);
  byId("practice").hidden = !status?.practice;
  write("bulletin", status?.bulletin ? say("bulletin", toMinute(status.bulletin)) : "");

  showDigits("clock", status && timeOf(status.now), "--:--:--");
  write("date", status ? `${dayOf(status.now)} UTC${status.now.slice(-6)}` : "");
  showCountdown("to-end", status?.ends_at, status?.now);
  write("end", status?.ends_at ? timeOf(status.ends_at) : "");
  showCountdown("to-start", status?.next_slot, status?.now);
  write("start", status ? nextSlot(status) : "");
  showDigits("rate", ["on_air", "break_in"].includes(state) && status.rate && `×${status.rate.toFixed(2)}`, "×-.--");
  write("left-out", status ? fitNote(status) : "");
  showLevel(status?.level_dbfs ?? -Infinity);
  showAlarms({ alarms: status?.alarms ?? [], language });
}

/** The lamp is solid red only while the programme itself goes out. */
function lampFor(status) {
  if (!status) return "lost";
  if (status.role === "standby") return "standby";
  if (status.ends_at && !status.device && status.alarms.some(({ code }) => code === "device")) return "silent";
  if (status.break_in) return "break_in";
  if (status.filling) return "fill";
  return status.apology && status.state === "on_air" ? "apology" : status.state;
}

function fitNote({ dropped, ends_early: early }) {
  if (dropped.length) return say("leftOut", dropped.length);
  return early ? say("endsEarly") : "";
}

const toMinute = (time) => `${dayOf(time)} ${timeOf(time).slice(0, 5)}`;

function nextSlot({ next_slot: next, now }) {
  if (!next) return say("noSlot");
  return dayOf(next) === dayOf(now) ? timeOf(next) : `${dayOf(next).slice(5)} ${timeOf(next)}`;
}

function showDigits(id, text, blank) {
  write(id, text || blank);
  byId(id).classList.toggle("unset", !text);
}

function showCountdown(id, until, now) {
  const seconds = Math.max(0, Math.ceil((Date.parse(until) - Date.parse(now)) / 1000));
  const hours = Math.floor(seconds / 3600);
  const rest = [Math.floor(seconds / 60) % 60, seconds % 60].map((n) => `${n}`.padStart(2, "0"));
  showDigits(id, until && (hours ? [hours, ...rest] : rest).join(":"), "--:--");
  byId(id).classList.toggle("soon", seconds <= SOON_SECONDS);
}

function showLevel(dbfs) {
  const shown = Math.max(dbfs, FLOOR_DBFS);
  byId("meter").style.setProperty("--level", `${100 * (1 - shown / FLOOR_DBFS)}%`);
  byId("meter").ariaValueNow = Math.round(shown);
  write("decibels", `${dbfs > FLOOR_DBFS ? Math.round(dbfs) : "-∞"} dBFS`.replace("-", "−"));
}

const showAlarms = onChange(({ alarms }) => {
  const notices = alarms.map(({ code, message, since }) =>
    element(
      "p",
      { className: "notice" },
      element("strong", {}, say(`alarm.${code}`)),
      messageElement(message),
      element("time", {}, say("since", `${dayOf(since).slice(5)} ${timeOf(since)}`)),
    ),
  );
  byId("alarms").replaceChildren(...notices);
});
