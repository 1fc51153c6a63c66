// The week's slots, and the form that adds, moves or removes one. Clashes show while typing.

import { byId, dayOf, element, write } from "../dom.js";
import { errorText, labelled, say } from "../language.js";
import { checker, onSettings, saveEdit, settings } from "./settings.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY_SECONDS = 24 * 3600;

const form = byId("slot-form");
const dayBoxes = DAYS.map((day) => element("input", { type: "checkbox", value: day }));
let editing = null; // {index, original, revision}; the index of a new slot is null
let clashes = [];
let today = null;

export function showToday(status) {
  const day = DAYS[(new Date(dayOf(status.now)).getUTCDay() + 6) % 7];
  if (day === today) return;
  today = day;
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
    .filter((slot) => slot.days.includes(day) && secondsOf(slot.start) !== null)
    .sort((a, b) => secondsOf(a.start) - secondsOf(b.start))
    .map((slot) => chip(slot, day));
  const column = element("div", { className: "day" }, element("h2", {}, say(`day.${day}`)), ...chips);
  column.classList.toggle("today", day === today);
  return column;
}

function chip(slot, day) {
  const button = element(
    "button",
    { id: `slot-at-${day}-${slot.index}`, className: "slot", onclick: () => slot.isDraft || open(slot.index) },
    element("strong", {}, span(slot)),
    element("small", {}, say(`programme.${slot.programme}`)),
  );
  button.ariaLabel = `${say(`day.${day}`)} ${span(slot)} ${say(`programme.${slot.programme}`)}`;
  const clashing = clashes.some(
    (each) => (each.first === slot.index && each.day === day) || (each.second === slot.index && each.second_day === day),
  );
  button.classList.toggle("draft", Boolean(slot.isDraft));
  button.classList.toggle("clash", clashing);
  return button;
}

function span({ start, duration }) {
  const clock = (seconds) => new Date(1000 * (seconds % DAY_SECONDS)).toISOString().slice(11, 19).replace(/:00$/, "");
  const from = secondsOf(start);
  return Number.isFinite(duration) && duration > 0 && duration <= DAY_SECONDS ? `${clock(from)}–\u200b${clock(from + duration)}` : clock(from);
}

function secondsOf(time) {
  const [, hours, minutes, seconds = 0] = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(time) ?? [];
  return hours === undefined ? null : 3600 * hours + 60 * minutes + Number(seconds);
}

function draft() {
  const typed = (id) => byId(id).value.normalize("NFKC").trim();
  const duration = 60 * Number(typed("slot-minutes")) + Number(typed("slot-seconds"));
  return {
    start: typed("slot-start"),
    duration: Number.isFinite(duration) ? duration : typed("slot-minutes"), // the daemon says why not
    days: dayBoxes.filter((box) => box.checked).map((box) => box.value),
    programme: byId("slot-programme").value,
  };
}

/** Only what was changed is written, so the rest of the entry stays as its author typed it. */
function currentEdit() {
  const changed = ([key, value]) => String(value) !== String(editing.original[key]);
  const entry = Object.fromEntries(Object.entries(draft()).filter(changed));
  return { name: "slots", index: editing.index, entry };
}

function open(index) {
  const slot = settings.slots[index] ?? { start: "", duration: 1200, days: DAYS, programme: settings.programmes[0] };
  editing = { index, original: index === null ? { days: DAYS } : slot, revision: settings.revision };
  byId("slot-start").value = slot.start;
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
  byId("slot-remove").hidden = index === null;
  form.hidden = false;
  showCheck({});
  byId("slot-start").focus();
  byId("slot-start").select();
  form.scrollIntoView({ block: "nearest" });
}

function close() {
  editing = null;
  form.hidden = true;
  showCheck({});
  byId("add-slot").focus();
}

function showCheck(reply) {
  clashes = (editing && reply.clashes) || [];
  const own = editing?.index ?? settings.slots.length;
  const named = clashes.map(({ first, second, day, second_day: secondDay }) => {
    const [other, otherDay] = first === own ? [second, secondDay] : [first, day];
    return `${say(`day.${otherDay}`)} ${span(settings.slots[other] ?? draft())}`;
  });
  write("slot-problem", named.length ? say("clashesWith", named.join(", ")) : errorText(reply.error));
  byId("slot-save").disabled = named.length > 0;
  showWeek();
}

async function save(edit) {
  if (edit.entry && !Object.keys(edit.entry).length) return close();
  const reply = await saveEdit(edit, editing.revision);
  if (reply.ok || reply.error.code === "stale") {
    close();
    write("edit-error", errorText(reply.error));
  } else showCheck(reply);
}

const check = checker(showCheck);
form.oninput = () => {
  byId("slot-save").disabled = false; // until the answer comes; saving checks again anyway
  showWeek();
  if (secondsOf(draft().start) !== null) check(currentEdit());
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
byId("slot-cancel").onclick = close;
byId("add-slot").onclick = () => settings && open(null);
onSettings(showWeek);
