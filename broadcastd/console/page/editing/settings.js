// The editable settings as the daemon last gave them, and the edits that change them.

import { post, request } from "../daemon.js";
import { byId, write } from "../dom.js";
import { errorText, say } from "../language.js";
import { action } from "./actions.js";
import { ask } from "./questions.js";

const CHECK_DELAY_MS = 150; // after the last key
const POLL_MS = 4000;

export let settings = null;
let editError;
const listeners = [];

export const onSettings = (listener) => listeners.push(listener);

export const loadSettings = async () => accept(await request("api/settings"));

/** `revision` is that of the settings that the operator began to edit. */
export const saveEdit = (edit, revision) => change("save", { edit, revision });
export const decide = (decision, revision) => change("decide", { decision, revision });

/** Puts the daemon's questions to the operator. If one is cancelled, the reply is neither ok nor an error. */
async function change(route, body, answers = {}) {
  const reply = accept(await post(`api/settings/${route}`, { ...body, answers }));
  if (reply.error?.code === "stale") await loadSettings();
  if (!reply.question) return reply;
  const answer = await ask(reply.question);
  return answer ? change(route, body, { ...answers, [reply.question.name]: answer }) : {};
}

export function showEditError({ error }) {
  editError = error;
  showLastEdit();
}

/**
 * Returns a function that has an edit checked, and calls `show` with the latest answer only.
 * With no edit, it drops the answer that is still to come.
 */
export function checker(usualShow) {
  let timer;
  return (edit, show = usualShow) => {
    clearTimeout(timer);
    timer = null;
    if (!edit) return;
    const mine = (timer = setTimeout(async () => {
      const reply = await post("api/settings/check", { edit });
      if (mine === timer) show(reply);
    }, CHECK_DELAY_MS));
  };
}

function accept(reply) {
  if (reply.ok) {
    settings = reply;
    listeners.forEach((listener) => listener());
  }
  return reply;
}

/** `day` is a day of the month, or a weekday such as "1st wed". */
export function testDayInWords(day) {
  const [week, weekday] = String(day).split(" ");
  return weekday ? say(`test.${week}`) + say("testOnWeekday", say(`day.${weekday}`)) : say("testOnDate", day);
}

/** The bar below the schedule and the readings: the last edit, and where edits are kept. */
export function showLastEdit() {
  const last = settings?.undo;
  const nameOf = (entry) => (entry.word ? `${entry.word} ${entry.reading}` : entry.start);
  const describe = (entry) => entry && (last.name === "break_in" ? say("monthlyTest") : nameOf(entry));
  const [before, after] = [last?.before, last?.after].map(describe);
  const summary = !before ? say("added", after) : !after ? say("removed", before) : say("changed", before === after ? after : `${before} → ${after}`);
  write("edit-error", errorText(editError));
  write("last-edit", last ? summary : "");
  byId("undo").disabled = !last;
  const [file] = Object.values(settings?.overlay ?? {});
  write("kept-in", file ? say("keptIn", file) : "");
}

export async function refreshSettings() {
  showEditError(await loadSettings());
}

/** The file, or another browser, may change the settings while they are shown. */
async function followSettings() {
  if (byId("edits").offsetParent) {
    const [known, reply] = [settings, await request("api/settings")];
    if (known === settings && reply.revision !== known?.revision) accept(reply);
  }
  setTimeout(followSettings, POLL_MS);
}

byId("undo").onclick = action(async () => {
  const reply = await change("undo", { revision: settings.revision });
  if (reply.error) await loadSettings();
  showEditError(reply);
});
onSettings(showLastEdit);
setTimeout(followSettings, POLL_MS);
