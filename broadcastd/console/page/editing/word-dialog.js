// The form for one word's reading: a word of a script, one from the list, or any that is typed.

import { byId, element, write } from "../dom.js";
import { say } from "../language.js";
import { play, stopPlaying } from "../speaker.js";
import { action } from "./actions.js";
import { faultShower } from "./faults.js";
import { checker, loadSettings, saveEdit, settings } from "./settings.js";

const MORA = /.[ァィゥェォャュョぁぃぅぇぉゃゅょ]?/gu;
const FALL = /['’]/;

const dialog = byId("word-dialog");
const showFault = faultShower(dialog, "word-problem", () => ({ word: ["word-written", "writtenWord"], reading: ["word-kana", "reading"] }));
const check = checker(showFault);
let place = null; // in a script: {programme, sentence, phrase, words}, and the run of words from..to
let listed = null; // the index of the correction that was opened from the list
let revision = null;
let accent = 0; // as it was set, even while the kana are too few for it

const plain = (text) => text.normalize("NFKC").trim();
const run = () => place.words.slice(place.from, place.to);
const joined = (key) => run().map((word) => word[key]).join("");
const morasOf = (kana) => plain(kana).replace(/[\s'’+]/g, "").match(MORA) ?? [];
const typedMoras = () => morasOf(byId("word-kana").value);
const shownAccent = () => (accent > typedMoras().length ? 0 : accent);
const written = () => (place ? joined("text") : byId("word-written").value.trim());

/** With neither `inScript` nor the `index` of a correction, a word is added. */
export async function openWord({ inScript = null, index = null }) {
  const reply = index === null ? await loadSettings() : {};
  [place, listed, revision] = [inScript, index, settings?.revision];
  byId("word-written").value = settings?.readings[index]?.word ?? "";
  byId("word-written").parentElement.hidden = Boolean(place);
  byId("word-before").hidden = byId("word-after").hidden = !place;
  const [{ kana, accent: fall }] = place ? run() : [{ kana: "", accent: 0 }];
  byId("word-kana").value = kana;
  accent = fall;
  showSaved();
  showWord();
  showFault(reply);
  dialog.showModal();
  const first = byId(written() ? "word-kana" : "word-written");
  first.focus();
  first.select();
}

/** The index in the settings of the correction that this word already has, or null. */
function existing() {
  if (listed !== null) return listed;
  const applies = ({ word, replaces }, index) =>
    plain(word) === plain(written()) && (!replaces || (place && (replaces === joined("uncorrected") || index === run()[0].correction)));
  const index = settings?.readings.findLastIndex(applies) ?? -1;
  return index < 0 ? null : index;
}

/** The script has a correction only once it has been made again, so the settings are asked. */
function showSaved() {
  const saved = settings?.readings[existing()];
  if (!saved) return;
  byId("word-kana").value = morasOf(saved.reading).join("");
  accent = accentIn(saved.reading) ?? 0;
}

function accentIn(reading) {
  const [before, after] = plain(reading).split(FALL);
  return after === undefined ? null : morasOf(before).length;
}

function showWord() {
  write("word-text", place ? written() : say(listed === null ? "addWord" : "correctReading"));
  byId("word-before").disabled = !place?.words[place.from - 1]?.correctable;
  byId("word-after").disabled = !place?.words[place.to]?.correctable;
  byId("word-remove").hidden = existing() === null;
  showAccents();
}

/** What was typed stays, and so does the fall. A word that has none takes the other's. */
function join(isBefore) {
  const other = place.words[isBefore ? --place.from : place.to++];
  const [own, added] = [typedMoras(), morasOf(other.kana)];
  if (shownAccent()) accent += isBefore ? added.length : 0;
  else accent = other.accent && other.accent + (isBefore ? 0 : own.length);
  byId("word-kana").value = (isBefore ? [...added, ...own] : [...own, ...added]).join("");
  showWord();
  byId("word-kana").focus();
}

/** One choice for each mora after which the pitch can fall. A line runs above the high ones. */
function showAccents() {
  const moras = typedMoras();
  const choices = [...moras, say("noFall")].map((text, at) => {
    const value = at < moras.length ? at + 1 : 0;
    const radio = element("input", { type: "radio", name: "accent", checked: value === shownAccent(), value });
    radio.ariaLabel = value ? say("fallsAfter", `${value} ${text}`) : text;
    return element("label", { className: value ? "mora" : "flat" }, element("span", {}, text), radio);
  });
  byId("accents").replaceChildren(...choices);
  showPitch();
}

function showPitch() {
  const fall = shownAccent();
  byId("accents").querySelectorAll(".mora").forEach((label, at) => {
    label.classList.toggle("high", at === 0 ? fall === 1 : fall === 0 || at < fall);
    label.classList.toggle("falls", at + 1 === fall);
  });
}

/** What the form does not show of a saved correction stays: its + and what it replaces. */
function correction() {
  const saved = settings?.readings[existing()];
  const kana = typedMoras().map((mora, at) => (at + 1 === accent ? `${mora}'` : mora)).join("");
  const replaces = saved && plain(saved.word) === plain(written()) ? saved.replaces : place ? joined("uncorrected") : "";
  return { word: written(), reading: saved?.reading.startsWith("+") ? `+${kana}` : kana, replaces };
}

function currentEdit() {
  const entry = correction();
  return { name: "readings", index: existing(), entry: { ...entry, replaces: entry.replaces || null } };
}

async function save(edit) {
  check(null);
  const saved = settings?.readings[listed];
  const reply = await saveEdit(edit, revision);
  showFault(reply, { focus: true });
  if (reply.error?.code === "stale") {
    revision = settings.revision;
    const index = settings.readings.findIndex(({ word, replaces }) => word === saved?.word && replaces === saved.replaces);
    listed = index < 0 ? null : index;
  }
  if (!reply.ok) return;
  dialog.close();
  byId("readings-tab").click(); // it shows what was saved, and can undo it
}

async function listen() {
  const path = place ? `${place.sentence}/${place.phrase}` : "word";
  const query = new URLSearchParams({ programme: place?.programme ?? "", ...correction() });
  if ((await play(byId("word-listen"), `api/preview/${path}?${query}`)) !== false) return;
  // The script may have been replaced since the word was chosen.
  if (place && (await play(byId("word-listen"), `api/preview/word?${query}`)) !== false) return;
  write("word-problem", say("error.preview_failed"));
  check(currentEdit(), (reply) => reply.error && showFault(reply, { focus: true }));
}

function checkDraft({ isComposing }) {
  if (isComposing) return;
  if (written() && typedMoras().length) return check(currentEdit());
  check(null);
  showFault();
}

byId("word-written").oninput = (event) => {
  if (!byId("word-kana").value) showSaved();
  showWord();
  checkDraft(event);
};
byId("word-kana").oninput = (event) => {
  const field = byId("word-kana");
  if (!event.isComposing && accentIn(field.value) !== null) {
    accent = accentIn(field.value);
    field.value = typedMoras().join("");
  }
  showAccents();
  checkDraft(event);
};
byId("accents").onclick = ({ target }) => {
  if (!target.matches("input")) return;
  accent = Number(target.value);
  showPitch();
};
byId("word-before").onclick = () => join(true);
byId("word-after").onclick = () => join(false);
byId("word-listen").onclick = listen;
dialog.onsubmit = action(() => save(currentEdit()));
dialog.onclose = () => {
  check(null);
  stopPlaying(byId("word-listen"));
};
byId("word-remove").onclick = action(() => save({ name: "readings", index: existing(), entry: null }));
byId("word-cancel").onclick = () => dialog.close();
