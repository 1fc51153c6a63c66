// Listening before air: the choice of a programme or a coming slot, and playing a whole script.

import { showRefusal } from "./controls.js";
import { post, request } from "./daemon.js";
import { byId, dayOf, element, onChange, timeOf, write } from "./dom.js";
import { onSettings, settings } from "./editing/settings.js";
import { weekdayOf } from "./editing/slot-words.js";
import { errorText, language, say } from "./language.js";
import { hold, play, stopPlaying } from "./speaker.js";

const CHOICE_DELAY_MS = 400; // the arrow keys pass over choices
const MAKING_MS = 600000;
const REFRESH_MS = 10000; // telegrams go on arriving. The daemon makes it again only if its words change
const SLOW_MS = 1000;
const REPLACEMENT_MS = 500;

const choice = byId("listen-to");
const allButton = byId("listen-all");
let choices = { programmes: [], slots: [] };
let error = null;
let isMaking = false;
let askedAt = 0;
let timer;

/** {script} while a preview is chosen. Its script is null until it is made. */
export let preview = null;

export function showListening(status) {
  loadChoices([status.next_slot, status.now.slice(0, 13), settings?.revision]);
  showChoices([choices, language]);
  returnToAir(status.slot);
  if (performance.now() - askedAt > REFRESH_MS) makePreview();
  const isSlow = isMaking && performance.now() - askedAt > SLOW_MS;
  const note = error ? errorText(error) : say(isSlow || !preview?.script ? "makingPreview" : "previewNote");
  write("listen-note", preview ? note : "");
}

const loadChoices = onChange(async () => {
  const reply = await request("api/previews");
  if (reply.ok) choices = reply;
});

const showChoices = onChange(([{ programmes, slots }]) => {
  const chosen = choice.value;
  const option = (wanted, text) => element("option", { value: JSON.stringify(wanted) }, text);
  const group = (key, options) => options.length && element("optgroup", { label: say(key) }, ...options);
  const when = (time) => `${dayOf(time).slice(5)} ${say(`day.${weekdayOf(dayOf(time))}`)} ${timeOf(time).replace(/:00$/, "")}`;
  const groups = [
    group("programmesNow", programmes.map((programme) => option({ programme }, say(`programme.${programme}`)))),
    group("comingSlots", slots.map(({ id, starts_at: at, programme }) => option({ slot: id }, `${when(at)} ${say(`programme.${programme}`)}`))),
  ];
  choice.replaceChildren(element("option", { value: "" }, say("onAirOrNext")), ...groups.filter(Boolean));
  choice.value = chosen;
  if (choice.selectedIndex < 0) backToAir();
});

const returnToAir = onChange((slot) => {
  if (slot && byId("follow").checked && allButton.ariaPressed !== "true") backToAir();
});

function backToAir() {
  choice.value = "";
  preview = null;
}

/** One at a time. If the choice or the settings change meanwhile, the latest is made next. */
async function makePreview() {
  if (isMaking || !preview) return;
  const [wanted, revision] = [preview, settings?.revision];
  [isMaking, askedAt] = [true, performance.now()];
  const reply = await post("api/previews", JSON.parse(choice.value), MAKING_MS);
  [isMaking, askedAt] = [false, reply.error?.code === "programme_failed" ? Infinity : performance.now()];
  if (wanted === preview) [wanted.script, error] = [reply.script ?? null, reply.error];
  if (wanted !== preview || revision !== settings?.revision) makePreview();
}

export const sentenceUrl = (script, index) => `api/sentences/${index}?${new URLSearchParams({ programme: script.programme })}`;

/**
 * Plays one sentence after another from `index`, and calls `reached` with each.
 * An edit replaces the script that `shown` gives, and then the new one goes on from the same place.
 */
export async function playAll(shown, index, reached) {
  for (let script = shown(); index < script.sentences.length; ) {
    reached(index);
    const heard = await play(allButton, sentenceUrl(script, index));
    if (heard === null) return false;
    const next = heard && shown() ? shown() : await replacementOf(script, shown);
    if (next === false) showRefusal({ code: "not_heard", message: "" });
    if (!next) return false;
    const same = samePlace(script, index, next);
    [script, index] = [next, same < 0 ? 0 : same + Number(heard)];
  }
  return true;
}

/** Null if the operator stops meanwhile, and false if no other script is on its way. */
async function replacementOf(script, shown) {
  do {
    if ((await hold(allButton, REPLACEMENT_MS)) === null) return null;
    if (shown() && shown().programme !== script.programme) return shown();
  } while (!shown() && !(preview && error));
  return false;
}

/** That of the sentence, or else of the last one before it that the new script has too. */
function samePlace(script, index, next) {
  for (let at = index; at >= 0; at--) {
    const { text } = script.sentences[at];
    const found = next.sentences[at]?.text === text ? at : next.sentences.findIndex((each) => each.text === text);
    if (found >= 0) return found;
  }
  return -1;
}

choice.onchange = () => {
  stopPlaying();
  [preview, error] = [choice.value ? { script: null } : null, null];
  askedAt = performance.now();
  clearTimeout(timer);
  timer = setTimeout(makePreview, CHOICE_DELAY_MS);
};
const remake = onChange(makePreview);
onSettings(() => remake(settings.revision));
