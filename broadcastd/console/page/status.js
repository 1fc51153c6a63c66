// The lamp, the clocks and the meter. With no status, nothing old is left showing.

import { byId, dayOf, timeOf, write } from "./dom.js";
import { localised, say } from "./language.js";

const FLOOR_DBFS = -60;
const SOON_SECONDS = 60;
const SOUNDING = ["on_air", "break_in", "lifting", "fill", "apology"];

export function showStatus(status) {
  const state = lampFor(status);
  document.body.dataset.state = state;
  byId("lamp").classList.toggle("sounds", SOUNDING.includes(state));
  write("lamp", say(`state.${state}`));
  document.title = `${status?.alarms.length ? "▲ " : ""}${say(`state.${state}`)} · broadcastd`;
  write("version", status?.version ?? "");
  byId("practice").hidden = !status?.practice;
  write("bulletin", status?.bulletin ? say("bulletin", toMinute(status.bulletin)) : "");

  showDigits("clock", status && timeOf(status.now), "--:--:--");
  write("date", status ? `${dayOf(status.now)} UTC${status.now.slice(-6)}` : "");
  const endsAt = (status?.active_air ?? status)?.ends_at;
  showCountdown("to-end", endsAt, status?.now);
  write("end", endsAt ? timeOf(endsAt) : "");
  showCountdown("to-start", status?.next_slot, status?.now);
  write("start", status ? nextSlot(status) : "");
  showDigits("rate", ["on_air", "break_in", "lifting"].includes(state) && status.rate && `×${status.rate.toFixed(2)}`, "×-.--");
  write("left-out", status ? fitNote(status) : "");
  showLevel(status?.level_dbfs ?? -Infinity);
  showActiveAir(status);
}

/** The lamp is red exactly while this machine's sound goes out. */
function lampFor(status) {
  if (!status) return "lost";
  if (status.role === "standby") return "standby";
  return stateOf(status, reachesNobody(status));
}

function stateOf(air, hasNoOutput) {
  if (hasNoOutput) return "silent";
  if (air.break_in) return air.break_in.lifted ? "lifting" : "break_in";
  if (air.filling) return "fill";
  return air.apology && air.state === "on_air" ? "apology" : air.state;
}

/** The card is lost, or there is none and every stream is down. */
function reachesNobody({ device, alarms, outputs }) {
  if (!device) return alarms.some(({ code }) => code === "device");
  const streams = outputs.filter(({ type }) => type === "icecast");
  return device === "none" && streams.length > 0 && !streams.some(({ ok }) => ok);
}

/** A standby's own lamp says nothing of what listeners hear. */
function showActiveAir(status) {
  const air = status?.active_air;
  const state = air && stateOf(air, air.fault);
  const programme = air?.slot_programme && say(`programme.${air.slot_programme}`);
  const facts = air && [say(`state.${state}`), programme, localised(air.fault)].filter(Boolean).join(" · ");
  byId("active-air").hidden = status?.role !== "standby";
  byId("active-air").classList.toggle("on-air", SOUNDING.includes(state));
  write("active-state", air ? say("activeMember", air.name) + say("colon") + facts : say("activeUnknown"));
  write("active-sentence", (air && !air.break_in && air.sentence?.text) || "");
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
