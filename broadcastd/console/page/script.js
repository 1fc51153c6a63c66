// The script: follows the sentence on air, marks what deserves a look, and plays a sentence.

import { highlight } from "./chart.js";
import { showRefusal } from "./controls.js";
import { send } from "./daemon.js";
import { byId, element, onChange } from "./dom.js";
import { language, say } from "./language.js";

const USUAL_ENGINES = ["compilation", "template"];

const list = byId("script");
const speaker = new Audio();
let script = null;
let onAir = null; // these two are indices of sentences
let chosen = null;

export async function loadScript() {
  const reply = await send("script");
  script = reply.script ?? null;
  chosen = null;
  speaker.pause();
  return reply.error?.code !== "unanswered";
}

export function showScript(status) {
  const current = script?.programme === status.programme ? script : null;
  const key = { programme: current?.programme, language };
  showRows(key);
  markRows({ ...key, sentence: status.sentence, dropped: status.dropped, cut: status.cut });
}

const showRows = onChange(({ programme }) => {
  list.replaceChildren(...(programme ? script.sentences.map(row) : []));
  byId("no-script").hidden = Boolean(programme);
});

const markRows = onChange(({ sentence, dropped, cut }) => {
  onAir = sentence ? (sentence.index ?? onAir) : null; // a reminder has no row of its own
  if (onAir !== null && byId("follow").checked) chosen = null;
  [...list.children].forEach((item, index) => {
    item.ariaCurrent = index === onAir ? "true" : null;
    item.classList.toggle("passed", onAir !== null && index < onAir);
    item.classList.toggle("dropped", dropped.includes(index));
    item.classList.toggle("cut", cut.includes(index));
    item.classList.toggle("repeat", index === onAir && Boolean(sentence.repeat));
  });
  choose(chosen);
  scrollToAir();
});

function row(sentence, index, all) {
  const tag = (kind, text, title = "") => element("span", { className: `tag ${kind}`, title }, text);
  const { engine, mismatch, withheld, guessed = [] } = sentence;
  const body = element(
    "div",
    {},
    element("p", { className: "text", lang: "ja" }, sentence.text),
    element("small", { className: "kana", lang: "ja" }, sentence.kana),
    tag("warning if-dropped", say("dropped")),
    tag("warning if-cut", say("cut")),
    tag("if-repeat", say("repeat")),
    !USUAL_ENGINES.includes(engine) && tag("engine", say("fallback", engine), mismatch ?? ""),
    withheld && tag("warning", say("withheld")),
    ...guessed.map(({ text, kana }) => tag("warning guess", say("guessed", `${text} → ${kana}`))),
  );
  const button = element("button", { className: "listen", ariaPressed: "false" });
  button.title = button.ariaLabel = say("listen");
  button.onclick = () => listen(button, index);
  const item = element("li", {}, button, body);
  item.classList.toggle("starts-item", index > 0 && sentence.item !== all[index - 1].item);
  item.onclick = ({ target }) => choose(index === chosen && target !== button ? null : index);
  return item;
}

/** The chart shows the item that the operator chose, or else the one on air. */
function choose(index) {
  chosen = index;
  [...list.children].forEach((item, at) => item.classList.toggle("chosen", at === chosen));
  const sentence = script?.sentences[chosen ?? onAir];
  highlight(sentence && script.sentences.find(({ item }) => item === sentence.item).text);
}

function scrollToAir() {
  const item = list.children[onAir ?? 0];
  if (!item || !byId("follow").checked) return;
  const room = Math.max(0, list.clientHeight - item.offsetHeight);
  list.scrollTo({ top: item.offsetTop - room / 3 });
}

function listen(button, index) {
  const wasPlaying = button.ariaPressed === "true";
  speaker.pause();
  resetListenButtons();
  if (wasPlaying) return;
  button.ariaPressed = "true";
  speaker.src = `api/sentences/${index}?programme=${encodeURIComponent(script.programme)}`;
  speaker.play().catch((error) => {
    if (error.name === "AbortError") return; // another sentence was asked for meanwhile
    resetListenButtons();
    showRefusal({ code: "not_heard", message: "" });
  });
}

function resetListenButtons() {
  for (const button of list.querySelectorAll(".listen")) button.ariaPressed = "false";
}

speaker.onended = resetListenButtons;
byId("follow").onchange = scrollToAir;
