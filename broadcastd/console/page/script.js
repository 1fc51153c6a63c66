// The script: follows the sentence on air, marks what deserves a look, and plays it in the browser.

import { highlight } from "./chart.js";
import { showRefusal } from "./controls.js";
import { send } from "./daemon.js";
import { byId, element, onChange } from "./dom.js";
import { language, localised, say } from "./language.js";
import { wordButtons } from "./editing/readings.js";
import { playAll, preview, sentenceUrl, showListening } from "./listening.js";
import { play, stopPlaying } from "./speaker.js";

const USUAL_ENGINES = ["compilation", "template"];

const list = byId("script");
let coming = null; // the script on air, or the next
let script = null; // the one that is shown, which may be a preview
let onAir = null; // these two are indices of sentences
let chosen = null;

export async function loadScript() {
  const reply = await send("script");
  coming = reply.script ?? null;
  return reply.error?.code !== "unanswered";
}

export function showScript(status) {
  showListening(status);
  script = preview ? preview.script : coming?.programme === status.programme ? coming : null;
  const key = { programme: script?.programme, language };
  const sentence = status.break_in ? status.ends_at && {} : status.sentence; // keep the slot's place
  forgetChosen(key.programme);
  showRows(key);
  byId("no-script").hidden = Boolean(script || preview);
  byId("listen-all").disabled = !script && byId("listen-all").ariaPressed !== "true";
  markRows(preview ? { ...key, dropped: [], cut: [] } : { ...key, sentence, dropped: status.dropped, cut: status.cut });
}

const forgetChosen = onChange(() => (chosen = null));

const showRows = onChange(({ programme }) => {
  list.replaceChildren(...(programme ? script.sentences.map(row) : []));
});

const markRows = onChange(({ sentence, dropped, cut }) => {
  onAir = sentence ? (sentence.index ?? onAir) : null; // a reminder has no row of its own
  // Choosing a sentence to correct must not be undone by the next one on air.
  const correcting = isCorrecting();
  if (onAir !== null && byId("follow").checked && !correcting) chosen = null;
  [...list.children].forEach((item, index) => {
    item.ariaCurrent = index === onAir ? "true" : null;
    item.classList.toggle("passed", onAir !== null && index < onAir);
    item.classList.toggle("dropped", dropped.includes(index));
    item.classList.toggle("cut", cut.includes(index));
    item.classList.toggle("repeat", index === onAir && Boolean(sentence.repeat));
    // A row has the long wording, and a tight slot airs the short one.
    const isShortened = index === sentence?.index && sentence.text !== script.sentences[index].text;
    item.querySelector(".wording").textContent = isShortened ? say("wordingOnAir", sentence.text) : "";
  });
  choose(chosen);
  if (!correcting) scrollToAir();
});

const isCorrecting = () => list.querySelector(".chosen:focus-within") || byId("word-dialog").open;

function row(sentence, index, all) {
  const tag = (kind, text, title = "") => element("span", { className: `tag ${kind}`, title }, text);
  const { engine, mismatch, withheld, guessed = [], doubtful = [], left_out = [] } = sentence;
  const kanaOf = new Map(guessed.map(({ text, kana }) => [text, ` → ${kana}`]));
  // In a sentence that should fit a template, every guess is doubtful.
  const toCheck = new Set([...(mismatch ? kanaOf.keys() : []), ...doubtful]);
  const body = element(
    "div",
    {},
    element("p", { className: "text", lang: "ja" }, sentence.text),
    element("small", { className: "kana", lang: "ja" }, sentence.kana),
    element("p", { className: "wording" }),
    tag("warning if-dropped", say("dropped")),
    tag("warning if-cut", say("cut")),
    tag("if-repeat", say("repeat")),
    sentence.credit && tag("credit", say(`${engine ? "creditName" : "fileOf"}.${sentence.credit}`)),
    engine && !USUAL_ENGINES.includes(engine) && tag("engine", say("fallback", say(`engine.${engine}`)), localised(mismatch ?? "")),
    withheld && tag("warning", say("withheld"), localised(withheld)),
    ...[...toCheck].map((text) => tag("warning guess", say("guessed", text + (kanaOf.get(text) ?? "")))),
    ...left_out.map((text) => tag("warning", say("notSpoken", text))),
  );
  const button = element("button", { className: "listen", ariaPressed: "false" });
  button.title = button.ariaLabel = say("listen");
  button.onclick = () => listen(button, index);
  const edit = element("button", { className: "edit", ariaExpanded: "false" });
  edit.title = edit.ariaLabel = say("correctReading");
  const item = element("li", {}, button, body, edit, element("div", { className: "words" }));
  item.classList.toggle("starts-item", index > 0 && sentence.item !== all[index - 1].item);
  item.onclick = ({ target }) => {
    if (!target.closest(".words")) choose(index === chosen && target !== button ? null : index);
  };
  return item;
}

/** The chart shows the item that the operator chose, or else the one on air. */
function choose(index) {
  chosen = index;
  [...list.children].forEach((item, at) => {
    item.classList.toggle("chosen", at === chosen);
    item.querySelector(".edit").ariaExpanded = at === chosen;
  });
  if (chosen !== null) showWords(chosen);
  const sentence = script?.sentences[chosen ?? onAir];
  highlight(sentence && script.sentences.find(({ item }) => item === sentence.item).text);
}

function scrollToAir() {
  const item = list.children[onAir ?? 0];
  if (!item || !byId("follow").checked) return;
  const room = Math.max(0, list.clientHeight - item.offsetHeight);
  list.scrollTo({ top: item.offsetTop - room / 3 });
}

async function showWords(index) {
  const words = list.children[index]?.querySelector(".words");
  if (!words || words.hasChildNodes()) return;
  const buttons = await wordButtons(script.programme, index);
  if (!words.hasChildNodes()) words.append(...buttons);
  const hiddenBelow = words.getBoundingClientRect().bottom - list.getBoundingClientRect().bottom;
  if (hiddenBelow > 0) list.scrollBy({ top: hiddenBelow + 8 });
}

async function listen(button, index) {
  if ((await play(button, sentenceUrl(script, index))) === false) showRefusal({ code: "not_heard", message: "" });
}

/** From the chosen sentence, or from the top. */
async function listenToAll() {
  if (byId("listen-all").ariaPressed === "true") return stopPlaying();
  const reached = (index) => {
    if (isCorrecting()) return;
    choose(index);
    list.scrollTo({ top: list.children[index].offsetTop - list.clientHeight / 4 });
  };
  if (await playAll(() => script, chosen ?? 0, reached)) choose(null);
}

byId("listen-all").onclick = listenToAll;
byId("follow").onchange = scrollToAir;
