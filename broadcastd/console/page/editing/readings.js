// Correcting a reading: the words of a sentence, the form for one of them, and the list of all.

import { request } from "../daemon.js";
import { byId, element, write } from "../dom.js";
import { errorText, say } from "../language.js";
import { checker, loadSettings, onSettings, saveEdit, settings } from "./settings.js";
import { play, stopPlaying } from "../speaker.js";

const MORA = /.[ァィゥェォャュョぁぃぅぇぉゃゅょ]?/gu;

const dialog = byId("word-dialog");
let place = null; // {programme, sentence, phrase, words, revision}, and the run of words from..to
let accent = 0;

/** A button for each word of a sentence, with its kana above it. */
export async function wordButtons(programme, sentence) {
  const { phrases = [] } = await request(`api/words/${sentence}?${new URLSearchParams({ programme })}`);
  return phrases.map((words, phrase) =>
    element(
      "span",
      { className: "phrase" },
      ...words.map((word, at) => {
        const button = element(
          "button",
          { className: "word", lang: "ja", disabled: !word.correctable },
          element("small", {}, word.kana),
          word.text,
        );
        button.classList.toggle("corrected", word.correction !== null);
        button.classList.toggle("guess", word.doubtful);
        button.onclick = () => open({ programme, sentence, phrase, words, from: at, to: at + 1 });
        return button;
      }),
    ),
  );
}

async function open(chosen) {
  const { error } = await loadSettings();
  place = { ...chosen, revision: settings?.revision };
  showWord();
  write("word-problem", errorText(error));
  dialog.showModal();
  byId("word-kana").select();
}

const run = () => place.words.slice(place.from, place.to);
const joined = (key) => run().map((word) => word[key]).join("");
const morasOf = (kana) => kana.match(MORA) ?? [];
const typedMoras = () => morasOf(byId("word-kana").value.normalize("NFKC").replace(/[\s'’]/g, ""));

/** The index in the settings of the correction that this word already has, or null. */
function existing() {
  const index = run().length === 1 ? run()[0].correction : null;
  return settings?.readings[index]?.word.normalize("NFKC") === joined("text").normalize("NFKC") ? index : null;
}

function showWord() {
  const first = run().findIndex((word) => word.accent);
  accent = first < 0 ? 0 : morasOf(run().slice(0, first).map((word) => word.kana).join("")).length + run()[first].accent;
  write("word-text", joined("text"));
  byId("word-kana").value = joined("kana");
  byId("word-before").disabled = !place.words[place.from - 1]?.correctable;
  byId("word-after").disabled = !place.words[place.to]?.correctable;
  byId("word-remove").hidden = existing() === null;
  showAccents();
}

/** One choice for each mora after which the pitch can fall. A line runs above the high ones. */
function showAccents() {
  const moras = typedMoras();
  if (accent > moras.length) accent = 0;
  const choices = [...moras, say("noFall")].map((text, at) => {
    const value = at < moras.length ? at + 1 : 0;
    const radio = element("input", { type: "radio", name: "accent", checked: value === accent, value });
    radio.ariaLabel = value ? say("fallsAfter", `${value} ${text}`) : text;
    return element("label", { className: value ? "mora" : "flat" }, element("span", {}, text), radio);
  });
  byId("accents").replaceChildren(...choices);
  showPitch();
}

function showPitch() {
  byId("accents").querySelectorAll(".mora").forEach((label, at) => {
    label.classList.toggle("high", at === 0 ? accent === 1 : accent === 0 || at < accent);
    label.classList.toggle("falls", at + 1 === accent);
  });
}

function correction() {
  const reading = typedMoras().map((mora, at) => (at + 1 === accent ? `${mora}'` : mora)).join("");
  return { word: joined("text"), reading, replaces: joined("uncorrected") };
}

const currentEdit = () => ({ name: "readings", index: existing(), entry: correction() });

async function save(edit) {
  const { error } = await saveEdit(edit, place.revision);
  write("word-problem", errorText(error));
  if (error?.code === "stale") place.revision = settings.revision;
  if (error) return;
  dialog.close();
  byId("readings-tab").click(); // it shows what was saved, and can undo it
}

export function showCorrections() {
  if (!settings) return;
  const rows = settings.readings.map(({ word, reading, replaces }, index) => {
    const remove = element("button", { className: "quiet", ariaLabel: `${say("remove")} ${word}` }, say("remove"));
    remove.onclick = async () => {
      const { error } = await saveEdit({ name: "readings", index, entry: null }, settings.revision);
      write("edit-error", errorText(error));
      byId("undo").focus();
    };
    const change = replaces ? `${replaces} → ${reading}` : reading;
    return element("li", {}, element("strong", { lang: "ja" }, word), element("span", { lang: "ja" }, change), remove);
  });
  byId("corrections").replaceChildren(...rows);
}

const check = checker(({ error }) => write("word-problem", errorText(error)));
byId("word-kana").oninput = (event) => {
  showAccents();
  if (!event.isComposing) check(currentEdit());
};
byId("accents").onchange = ({ target }) => {
  accent = Number(target.value);
  showPitch();
};
for (const [id, edge, step] of [["word-before", "from", -1], ["word-after", "to", 1]]) {
  byId(id).onclick = () => {
    place[edge] += step;
    showWord();
    byId("word-kana").focus();
  };
}
byId("word-listen").onclick = async () => {
  const query = new URLSearchParams({ programme: place.programme, ...correction() });
  const heard = await play(byId("word-listen"), `api/preview/${place.sentence}/${place.phrase}?${query}`);
  if (heard === false && !byId("word-problem").textContent) write("word-problem", say("error.not_heard"));
};
dialog.onsubmit = (event) => {
  event.preventDefault();
  save(currentEdit());
};
dialog.onclose = stopPlaying;
byId("word-remove").onclick = () => save({ name: "readings", index: existing(), entry: null });
byId("word-cancel").onclick = () => dialog.close();
onSettings(showCorrections);
