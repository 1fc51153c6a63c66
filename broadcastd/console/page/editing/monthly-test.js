// The day and time of the monthly test, below the week's slots.

import { byId, element, write } from "../dom.js";
import { labelled, say } from "../language.js";
import { action } from "./actions.js";
import { faultShower } from "./faults.js";
import { onSettings, saveEdit, settings, showEditError, testDayInWords } from "./settings.js";
import { DAYS } from "./slot-words.js";

const WEEKS = ["1st", "2nd", "3rd", "4th", "last"];
const DATES = Array.from({ length: 28 }, (_, n) => String(n + 1)); // those that every month has

const form = byId("test-form");
const showFault = faultShower(form, "test-problem", () => ({ test_time: ["test-time", "testTime"] }));
let editing = null; // {original, revision}

export function showMonthlyTest() {
  if (!settings) return;
  const { test_day: day, test_time: time } = settings.break_in;
  write("test-now", day ? `${testDayInWords(day)} ${time.replace(/:00$/, "")}` : say("test.none"));
}

function showFields() {
  const week = byId("test-week").value;
  byId("test-date").parentElement.hidden = week !== "date";
  byId("test-weekday").parentElement.hidden = !WEEKS.includes(week);
  byId("test-time").parentElement.hidden = week === "none";
}

function draft() {
  const week = byId("test-week").value;
  if (week === "none") return { test_day: null };
  return {
    test_day: week === "date" ? Number(byId("test-date").value) : `${week} ${byId("test-weekday").value}`,
    test_time: byId("test-time").value.normalize("NFKC").trim(),
  };
}

function open() {
  editing = { original: settings.break_in, revision: settings.revision };
  const { test_day: day, test_time: time } = editing.original;
  const [week, weekday = "wed"] = typeof day === "string" ? day.split(" ") : [day ? "date" : "none"];
  byId("test-week").value = week;
  byId("test-weekday").value = weekday;
  byId("test-date").value = week === "date" ? day : 1;
  byId("test-time").value = time;
  showFault();
  showFields();
  form.hidden = false;
  byId("test-week").focus();
  form.scrollIntoView({ block: "nearest" });
}

function close() {
  form.hidden = true;
  byId("edit-test").focus();
}

const options = (prefix, values) => values.map((value) => labelled("option", `${prefix}.${value}`, { value }));
byId("test-week").append(...options("test", ["none", "date", ...WEEKS]));
byId("test-weekday").append(...options("day", DAYS));
byId("test-date").append(...DATES.map((value) => element("option", { value }, value)));

form.oninput = showFields;
form.onsubmit = action(async () => {
  const changes = Object.entries(draft()).filter(([key, value]) => value !== editing.original[key]);
  if (!changes.length) return close();
  const reply = await saveEdit({ name: "break_in", entry: Object.fromEntries(changes) }, editing.revision);
  if (reply.ok || reply.error?.code === "stale") {
    close();
    showEditError(reply);
  } else showFault(reply, { focus: true });
});
form.onkeydown = (event) => {
  if (event.key !== "Escape") return;
  event.stopPropagation();
  close();
};
byId("test-cancel").onclick = close;
byId("edit-test").onclick = () => settings && open();
onSettings(showMonthlyTest);
