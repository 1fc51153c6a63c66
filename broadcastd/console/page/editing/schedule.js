// The week's slots, and the form that adds, moves, copies or removes one. Clashes show while typing.

import { byId, dayOf, element, write } from "../dom.js";
import { labelled, say } from "../language.js";
import { action } from "./actions.js";
import { creditNames, creditsOf, draftCredits, showCredits } from "./credits.js";
import { faultShower } from "./faults.js";
import { buttonGrid } from "./grid.js";
import { checker, onSettings, saveEdit, settings, showEditError } from "./settings.js";
import { DAY_SECONDS, DAYS, isHourly, length, secondsOf, span, weekdayOf } from "./slot-words.js";

const MOST_NAMED = 7; // of the clashes; the week marks them all
const REPORT_SECONDS = 1200; // the usual lengths, as `init` gives them
const LOCAL_SECONDS = 150;

const form = byId("slot-form");
const dayBoxes = DAYS.map((day) => element("input", { type: "checkbox", value: day }));
const showDays = buttonGrid(byId("week"));
const showFault = faultShower(form, "slot-problem", () => ({
  start: ["slot-start", byId("slot-start-label").dataset.say],
  hours: ["slot-hours", "hours"],
  duration: ["slot-minutes", "length"],
  seconds: ["slot-seconds", "length"],
  programme: ["slot-programme", "programme"],
  days: ["slot-days", "days"],
  from: ["slot-from", "firstDayName"],
  until: ["slot-until", "lastDayName"],
  intro: ["slot-intro", "creditName.intro"],
  outro: ["slot-outro", "creditName.outro"],
}));
let editing = null; // {index, copyOf, original, revision, opener, hasLength}; a new slot's index is null
let checked = {}; // the latest answer about the form
let clashes = [];
let today = null; // as YYYY-MM-DD, like a slot's dates

const typed = (id) => byId(id).value.normalize("NFKC").trim();

export function showToday(status) {
  if (dayOf(status.now) === today) return;
  today = dayOf(status.now);
  showWeek();
}

function showWeek() {
  if (!settings) return;
  const slots = settings.slots.map((slot, index) => ({ ...slot, index }));
  const index = editing?.index ?? slots.length;
  if (editing) slots[index] = { ...draft(), index, isDraft: true };
  showDays(DAYS.map((day) => dayColumn(day, slots)));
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
    creditsOf(slot).map((role) => say(`mark.${role}`)),
    [slot.from && say("fromDay", shortDate(slot.from)), slot.until && say("untilDay", shortDate(slot.until))],
    [isExpired && say("expired")],
  ]
    .map((line) => line.filter(Boolean))
    .filter((line) => line.length);
  const button = element(
    "button",
    { id: `slot-at-${day}-${slot.index}`, className: "slot", onclick: action(() => slot.isDraft || open(slot.index)) },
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

const firstStart = ({ start, hours }) => secondsOf(start.replace("*", parseInt(hours) || 0));

function draft() {
  const duration = 60 * Number(typed("slot-minutes")) + Number(typed("slot-seconds"));
  const hourly = byId("slot-repeat").value === "hourly";
  return {
    start: hourly ? `*:${typed("slot-start").replace(/^\d(?!\d)/, "0$&")}` : typed("slot-start"),
    hours: (hourly && typed("slot-hours")) || null,
    duration,
    days: dayBoxes.filter((box) => box.checked).map((box) => box.value),
    programme: byId("slot-programme").value,
    from: typed("slot-from") || null,
    until: typed("slot-until") || null,
    ...draftCredits(),
  };
}

/** What the daemon cannot see: it is sent one length, and no date that is half typed. */
function ownFault() {
  for (const [field, id] of [["duration", "slot-minutes"], ["seconds", "slot-seconds"]]) {
    if (!/^(\d{1,9}(\.\d*)?)?$/.test(typed(id))) return { field, key: "notANumber" };
  }
  const field = ["from", "until"].find((key) => byId(`slot-${key}`).validity.badInput);
  return field && { field, key: "notADate" };
}

/** Only what was changed is written, so the rest of the entry stays as its author typed it. */
function currentEdit() {
  const changed = ([key, value]) => JSON.stringify(value) !== JSON.stringify(editing.original[key] ?? null);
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
  const start = typed("slot-start");
  if (byId("slot-repeat").value === "hourly") showStart(`*:${start.replace(/^\d*:/, "").replace(/:00$/, "")}`);
  else showStart(start && `${parseInt(typed("slot-hours")) || 0}:${start.padStart(2, "0")}`);
}

/** What is in the form becomes a new slot. */
function copy() {
  editing = { ...editing, index: null, copyOf: editing.index };
  byId("slot-remove").hidden = byId("slot-copy").hidden = true;
  byId("slot-copied").hidden = !creditsOf(draft()).length;
  byId("slot-start").focus();
  byId("slot-start").select();
  showDraft();
}

const usualSeconds = (programme) => (programme === "weather-report" ? REPORT_SECONDS : LOCAL_SECONDS);

function showLength(seconds) {
  byId("slot-minutes").value = Math.floor(seconds / 60);
  byId("slot-seconds").value = Number((seconds % 60).toFixed(3));
}

function open(index) {
  check(null);
  const [programme] = settings.offered;
  const slot = settings.slots[index] ?? { start: "", duration: usualSeconds(programme), days: DAYS, programme };
  editing = { index, original: index === null ? { days: DAYS } : slot, revision: settings.revision, opener: document.activeElement.id };
  showStart(slot.start);
  for (const key of ["hours", "from", "until"]) byId(`slot-${key}`).value = slot[key] ?? "";
  showLength(slot.duration);
  showCredits(slot, showDraft);
  byId("slot-copied").hidden = true;
  dayBoxes.forEach((box) => (box.checked = slot.days.includes(box.value)));
  byId("slot-days").replaceChildren(
    ...dayBoxes.map((box) => element("label", {}, box, labelled("span", `day.${box.value}`))),
  );
  byId("slot-programme").replaceChildren(
    ...[...new Set([...settings.offered, slot.programme])].map((value) => labelled("option", `programme.${value}`, { value })),
  );
  byId("slot-programme").value = slot.programme;
  byId("slot-remove").hidden = byId("slot-copy").hidden = index === null;
  form.hidden = false;
  showCheck({});
  if (creditsOf(slot).length) check(currentEdit());
  byId("slot-start").focus();
  byId("slot-start").select();
  form.scrollIntoView({ block: "nearest" });
}

function close() {
  check(null);
  const opener = editing?.opener; // Cancel may have been pressed while it was being saved
  editing = null;
  form.hidden = true;
  showCheck({});
  (byId(opener) ?? byId("add-slot")).focus();
}

export const showSchedule = () => settings && showCheck(checked);

function showCheck(reply, how) {
  checked = reply;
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
  if (withItself) showFault({ field: "duration", key: "clashesWithItself" }, how);
  else showFault(named.length ? { field: "start", key: "clashesWith", value: listed } : reply, how);
  byId("slot-save").disabled = named.length > 0;
  write("slot-warning", reply.left_out?.length ? say("noRoomFor", creditNames(reply.left_out)) : "");
  showWeek();
}

async function save(edit) {
  check(null);
  const fault = edit.entry && ownFault();
  if (fault) return showCheck(fault, { focus: true });
  if (edit.index !== null && edit.entry && !Object.keys(edit.entry).length) return close();
  const reply = await saveEdit(edit, editing.revision);
  if (reply.ok || reply.error?.code === "stale") {
    close();
    showEditError(reply);
  } else if (reply.error) showCheck(reply, { focus: true });
  else showDraft();
}

const check = checker(showCheck);
function showDraft() {
  byId("slot-save").disabled = false; // until the answer comes; saving checks again anyway
  const fault = ownFault();
  const isTyped = secondsOf(draft().start.replace("*", 0)) !== null;
  check(isTyped && !fault ? currentEdit() : null);
  if (fault || !isTyped) showCheck(fault ?? {});
  else showWeek();
}
form.oninput = ({ target, isComposing }) => {
  if (target.id === "slot-repeat") switchRepeat();
  else if (isHourly({ start: typed("slot-start") }) && !isComposing) showStart(typed("slot-start")); // as the settings file has it
  if (target.matches("#slot-minutes, #slot-seconds")) editing.hasLength = true;
  if (target.id === "slot-programme" && !editing.hasLength && !editing.original.duration) showLength(usualSeconds(target.value));
  showDraft();
};
form.onsubmit = action(() => save(currentEdit()));
form.onkeydown = (event) => {
  if (event.key !== "Escape") return;
  event.stopPropagation();
  close();
};
byId("slot-remove").onclick = action(() => save({ name: "slots", index: editing.index, entry: null }));
byId("slot-copy").onclick = copy;
byId("slot-cancel").onclick = close;
byId("add-slot").onclick = () => settings && open(null);
onSettings(showWeek);
