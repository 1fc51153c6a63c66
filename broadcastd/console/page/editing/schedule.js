// The week's slots, and the form that adds, moves, copies or removes one. Clashes show while typing.

import { byId, dayOf, element, write } from "../dom.js";
import { errorText, labelled, say } from "../language.js";
import { checker, onSettings, saveEdit, settings } from "./settings.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY_SECONDS = 24 * 3600;
const MOST_NAMED = 7; // of the clashes; the week marks them all

const form = byId("slot-form");
const dayBoxes = DAYS.map((day) => element("input", { type: "checkbox", value: day }));
let editing = null; // {index, copyOf, original, revision}; the index of a new slot is null
let clashes = [];
let today = null; // as YYYY-MM-DD, like a slot's dates

const weekdayOf = (date) => DAYS[(new Date(date).getUTCDay() + 6) % 7];
const isHourly = (slot) => slot.start.startsWith("*:");

export function showToday(status) {
  if (dayOf(status.now) === today) return;
  today = dayOf(status.now);
  showWeek();
}

export function showWeek() {
  if (!settings) return;
  const slots = settings.slots.map((slot, index) => ({ ...slot, index }));
  const index = editing?.index ?? slots.length;
  if (editing) slots[index] = { ...draft(), index, isDraft: true };
  const focused = document.activeElement.id;
  byId("week").replaceChildren(...DAYS.map((day) => dayColumn(day, slots)));
  if (focused.startsWith("slot-at-")) byId(focused)?.focus();
  write("zone", say("timesIn", settings.timezone));
}

function dayColumn(day, slots) {
  const chips = slots
    .filter((slot) => airsOn(slot, day) && firstStart(slot) !== null)
    .sort((a, b) => firstStart(a) - firstStart(b))
    .map((slot) => chip(slot, day));
  const column = element("div", { className: "day" }, element("h2", {}, say(`day.${day}`)), ...chips);
  column.classList.toggle("today", day === (today && weekdayOf(today)));
  return column;
}

/** Dates less than a week apart leave out some days of the week. */
function airsOn({ days, from, until }, day) {
  if (!days.includes(day) || !from || !until || until < from) return days.includes(day);
  const daysToWait = (DAYS.indexOf(day) - DAYS.indexOf(weekdayOf(from)) + 7) % 7;
  return Date.parse(from) + 1000 * DAY_SECONDS * daysToWait <= Date.parse(until);
}

function chip(slot, day) {
  const isExpired = Boolean(slot.until && today && slot.until < today);
  const notes = [
    isHourly(slot) ? [slot.hours && say("inHours", slot.hours.replaceAll(",", ", ")), length(slot.duration)] : [],
    [say(`programme.${slot.programme}`)],
    [slot.from && say("fromDay", shortDate(slot.from)), slot.until && say("untilDay", shortDate(slot.until))],
    [isExpired && say("expired")],
  ]
    .map((line) => line.filter(Boolean))
    .filter((line) => line.length);
  const button = element(
    "button",
    { id: `slot-at-${day}-${slot.index}`, className: "slot", onclick: () => slot.isDraft || open(slot.index) },
    element("strong", {}, span(slot)),
    ...notes.map((line) => element("small", {}, ...line.flatMap((words) => [element("span", {}, words), " "]))),
  );
  button.ariaLabel = `${say(`day.${day}`)} ${span(slot)} ${notes.flat().join(" ")}`;
  const clashing = clashes.some(
    (each) => (each.first === slot.index && each.day === day) || (each.second === slot.index && each.second_day === day),
  );
  button.classList.toggle("draft", Boolean(slot.isDraft));
  button.classList.toggle("expired", isExpired);
  button.classList.toggle("clash", clashing);
  return button;
}

/** The year is left out if it is this one. */
const shortDate = (date) => date.replace(`${today?.slice(0, 4)}-`, "").replace(/-0?/g, "/").replace(/^0/, "");

function length(seconds) {
  if (!(seconds > 0)) return "";
  return seconds % 60 ? say("lastsSeconds", seconds) : say("lastsMinutes", seconds / 60);
}

function span({ start, duration }) {
  if (isHourly({ start })) {
    const [, minutes, seconds] = start.split(":");
    return say("hourlyAt", say("minutesPast", minutes) + (Number(seconds) ? say("secondsPast", seconds) : ""));
  }
  const clock = (seconds) => new Date(1000 * (seconds % DAY_SECONDS)).toISOString().slice(11, 19).replace(/:00$/, "");
  const from = secondsOf(start);
  return Number.isFinite(duration) && duration > 0 && duration <= DAY_SECONDS ? `${clock(from)}–\u200b${clock(from + duration)}` : clock(from);
}

const firstStart = ({ start, hours }) => secondsOf(start.replace("*", parseInt(hours) || 0));

function secondsOf(time) {
  const [, hours, minutes, seconds = 0] = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(time) ?? [];
  return hours === undefined ? null : 3600 * hours + 60 * minutes + Number(seconds);
}

function draft() {
  const typed = (id) => byId(id).value.normalize("NFKC").trim();
  const duration = 60 * Number(typed("slot-minutes")) + Number(typed("slot-seconds"));
  const hourly = byId("slot-repeat").value === "hourly";
  return {
    start: hourly ? `*:${typed("slot-start").replace(/^\d(?!\d)/, "0$&")}` : typed("slot-start"),
    hours: (hourly && typed("slot-hours")) || null,
    duration: Number.isFinite(duration) ? duration : typed("slot-minutes"), // the daemon says why not
    days: dayBoxes.filter((box) => box.checked).map((box) => box.value),
    programme: byId("slot-programme").value,
    from: typed("slot-from") || null,
    until: typed("slot-until") || null,
  };
}

/** Only what was changed is written, so the rest of the entry stays as its author typed it. */
function currentEdit() {
  const changed = ([key, value]) => String(value) !== String(editing.original[key] ?? null);
  const entry = Object.fromEntries(Object.entries(draft()).filter(changed));
  return { name: "slots", index: editing.index, copy_of: editing.copyOf, entry };
}

/** A start in every hour is shown as its minutes alone, with a field for the hours. */
function showStart(start) {
  const hourly = isHourly({ start });
  byId("slot-repeat").value = hourly ? "hourly" : "daily";
  Object.assign(byId("slot-start"), { value: start.replace("*:", ""), placeholder: hourly ? "MM:SS" : "HH:MM:SS" });
  byId("slot-start-label").dataset.say = hourly ? "pastTheHour" : "start";
  write("slot-start-label", say(byId("slot-start-label").dataset.say));
  byId("slot-hours").parentElement.hidden = byId("slot-hours-advice").hidden = !hourly;
}

/** The minutes stay, and so does the first hour. */
function switchRepeat() {
  const typed = byId("slot-start").value.normalize("NFKC").trim();
  if (byId("slot-repeat").value === "hourly") showStart(`*:${typed.replace(/^\d*:/, "").replace(/:00$/, "")}`);
  else showStart(typed && `${parseInt(byId("slot-hours").value.normalize("NFKC")) || 0}:${typed.padStart(2, "0")}`);
}

/** What is in the form becomes a new slot, which also gets the keys that the form does not show. */
function copy() {
  editing = { ...editing, index: null, copyOf: editing.index };
  byId("slot-remove").hidden = byId("slot-copy").hidden = true;
  byId("slot-start").focus();
  byId("slot-start").select();
  showDraft();
}

function open(index) {
  check(null);
  const slot = settings.slots[index] ?? { start: "", duration: 1200, days: DAYS, programme: settings.programmes[0] };
  editing = { index, original: index === null ? { days: DAYS } : slot, revision: settings.revision };
  showStart(slot.start);
  for (const key of ["hours", "from", "until"]) byId(`slot-${key}`).value = slot[key] ?? "";
  byId("slot-minutes").value = Math.floor(slot.duration / 60);
  byId("slot-seconds").value = Number((slot.duration % 60).toFixed(3));
  dayBoxes.forEach((box) => (box.checked = slot.days.includes(box.value)));
  byId("slot-days").replaceChildren(
    ...dayBoxes.map((box) => element("label", {}, box, labelled("span", `day.${box.value}`))),
  );
  byId("slot-programme").replaceChildren(
    ...settings.programmes.map((value) => labelled("option", `programme.${value}`, { value })),
  );
  byId("slot-programme").value = slot.programme;
  byId("slot-remove").hidden = byId("slot-copy").hidden = index === null;
  form.hidden = false;
  showCheck({});
  byId("slot-start").focus();
  byId("slot-start").select();
  form.scrollIntoView({ block: "nearest" });
}

function close() {
  check(null);
  editing = null;
  form.hidden = true;
  showCheck({});
  byId("add-slot").focus();
}

function showCheck(reply) {
  clashes = (editing && reply.clashes) || [];
  const own = editing?.index ?? settings.slots.length;
  const named = clashes.map(({ first, second, day, second_day: secondDay, start, second_start: secondStart, on }) => {
    const [other, otherDay, otherStart] = first === own ? [second, secondDay, secondStart] : [first, day, start];
    const { duration } = settings.slots[other] ?? draft();
    const date = on && new Date(Date.parse(on) + (otherDay === day ? 0 : 1000 * DAY_SECONDS)).toISOString();
    return `${date ? `${shortDate(dayOf(date))} ` : ""}${say(`day.${otherDay}`)} ${span({ start: otherStart, duration })}`;
  });
  const listed = named.slice(0, MOST_NAMED).join(", ") + (named.length > MOST_NAMED ? ", …" : "");
  const withItself = clashes.some(({ first, second }) => first === second);
  const problem = withItself ? say("clashesWithItself") : named.length ? say("clashesWith", listed) : errorText(reply.error);
  write("slot-problem", problem);
  byId("slot-save").disabled = named.length > 0;
  showWeek();
}

async function save(edit) {
  if (edit.index !== null && edit.entry && !Object.keys(edit.entry).length) return close();
  const reply = await saveEdit(edit, editing.revision);
  if (reply.ok || reply.error.code === "stale") {
    close();
    write("edit-error", errorText(reply.error));
  } else showCheck(reply);
}

const check = checker(showCheck);
function showDraft() {
  byId("slot-save").disabled = false; // until the answer comes; saving checks again anyway
  showWeek();
  if (secondsOf(draft().start.replace("*", 0)) !== null) check(currentEdit());
}
form.oninput = ({ target, isComposing }) => {
  const typed = byId("slot-start").value.normalize("NFKC").trim();
  if (target.id === "slot-repeat") switchRepeat();
  else if (isHourly({ start: typed }) && !isComposing) showStart(typed); // as the settings file has it
  showDraft();
};
form.onsubmit = (event) => {
  event.preventDefault();
  save(currentEdit());
};
form.onkeydown = (event) => {
  if (event.key !== "Escape") return;
  event.stopPropagation();
  close();
};
byId("slot-remove").onclick = () => save({ name: "slots", index: editing.index, entry: null });
byId("slot-copy").onclick = copy;
byId("slot-cancel").onclick = close;
byId("add-slot").onclick = () => settings && open(null);
onSettings(showWeek);
