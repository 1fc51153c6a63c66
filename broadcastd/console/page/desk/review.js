// The last look before air: the exact words, their reading and their sound. Send waits for none.

import { newKey } from "../daemon.js";
import { element } from "../dom.js";
import { say } from "../language.js";
import { ask, badges, button, causeOf, caution, enableSoon, isUnanswered, problemLine, timesOf, words } from "./common.js";
import { PREVIEW_MS, showReading, soundUrl } from "./preview.js";

const SEND_MS = 20000;
const TRIES = 3;
const RETRY_MS = 2000;
const PASSING_FAULTS = ["unanswered", "too_often", "internal", "token_needed"]; // not the notice's own

export function noticeReview({ onBack, onSent }) {
  let shown = null; // {notice, facts, key}; a reply about any other is dropped
  let unconfirmed = null; // {json, key} of a sending that may have arrived
  let settling;

  const summary = element("div", { id: "desk-summary", className: "stack" });
  const script = element("div", { id: "desk-script", className: "card read-out", lang: "ja" });
  const notes = element("div", { id: "desk-notes", className: "stack", role: "status" });
  const warnings = element("div", { id: "desk-warnings", className: "stack" });
  const audio = element("audio", { id: "desk-audio", controls: true, hidden: true });
  const listen = button("listen", hear, { id: "desk-listen" });
  const soundNote = element("small", { id: "desk-sound-note", role: "status" });
  const problem = problemLine("desk-send-problem");
  const send = element("button", { id: "desk-send", type: "button", className: "main urgent", onclick: sendNow });
  const back = button("back", () => close(onBack), { id: "desk-back" });
  const node = element(
    "section",
    { id: "desk-check", hidden: true },
    element("div", { className: "stack" }, words("h2", "reviewTitle", { tabIndex: -1 }), summary, warnings, listen, audio, soundNote, script, notes),
    element("div", { id: "desk-decide" }, problem, back, send),
  );

  function draw() {
    if (!shown) return;
    const { facts } = shown;
    const way = facts.lifts ? "airsOnce" : !facts.level ? "airsInSlot" : facts.from ? "airsLater" : "airsNow";
    summary.replaceChildren(
      element("p", {}, ...badges(facts)),
      element("p", {}, say(`desk.${way}`)),
      element("small", {}, facts.lifts ? "" : timesOf(facts)),
    );
    send.textContent = say(shown.isSending ? "desk.sending" : facts.drill ? "desk.sendDrill" : "desk.send");
  }

  async function open(notice, lifts) {
    const mine = (shown = { notice, facts: { ...notice, lifts }, key: unconfirmed?.json === JSON.stringify(notice) ? unconfirmed.key : newKey() });
    draw();
    script.replaceChildren(element("p", {}, notice.text));
    notes.replaceChildren(words("small", "reading"));
    warnings.replaceChildren();
    problem.textContent = soundNote.textContent = "";
    listen.disabled = listen.hidden = back.disabled = false;
    settling = enableSoon(send);

    const checked = await ask("check", notice);
    if (shown !== mine) return;
    if (checked.error && !PASSING_FAULTS.includes(checked.error.code)) return refuse(checked.error);
    if (checked.ok) showChecked(checked["check-notice"]);

    const { reading, error } = await ask("reading", notice, PREVIEW_MS);
    if (shown !== mine) return;
    if (error) notes.replaceChildren(element("p", { className: "caution" }, words("span", "noReading"), " ", causeOf(error)));
    else notes.replaceChildren(...showReading(script, reading).map((key) => words("small", key, { className: key })));
  }

  /** The daemon's view counts: a correction whose words lift the order is a lifting. */
  function showChecked(facts) {
    const surprise = shown.facts.lifts !== facts.lifts && (facts.lifts ? "readsAsLifting" : "readsAsOrder");
    shown.facts = facts;
    draw();
    script.replaceChildren(...[...facts.call, ...facts.details].map((sentence) => element("p", {}, sentence)));
    warnings.replaceChildren(...facts.warnings.map(caution));
    if (surprise) warnings.prepend(words("p", surprise, { className: "desk-problem" }));
  }

  function refuse(error) {
    // If it was sent and the reply was lost, what it replaces is gone. Sending again finds that out.
    if (shown.key === unconfirmed?.key) return notes.replaceChildren();
    clearTimeout(settling);
    send.disabled = listen.disabled = true;
    notes.replaceChildren();
    problem.textContent = causeOf(error);
  }

  async function hear() {
    const mine = shown;
    listen.disabled = true;
    soundNote.textContent = say("desk.speaking");
    const { mp3, error } = await ask("sound", mine.notice, PREVIEW_MS);
    if (shown !== mine) return;
    listen.disabled = false;
    soundNote.textContent = error ? `${say("desk.noSound")} ${causeOf(error)}` : say("desk.onlyHere");
    if (error) return;
    audio.src = soundUrl(mp3);
    [audio.hidden, listen.hidden] = [false, true];
    audio.play().catch(() => {}); // a phone may want a tap on the player itself
  }

  /** Every try has the same key, so the daemon airs it once however many of them arrive. */
  async function sendNow() {
    const { notice, key } = shown;
    unconfirmed = { json: JSON.stringify(notice), key };
    send.disabled = back.disabled = shown.isSending = true;
    draw();
    problem.textContent = "";
    let reply;
    for (let tries = 1; ; tries++) {
      reply = await ask("send", { ...notice, key }, SEND_MS);
      if (tries === TRIES || !["unanswered", "too_often"].includes(reply.error?.code)) break;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    send.disabled = back.disabled = shown.isSending = false;
    draw();
    if (reply.ok) {
      unconfirmed = null;
      close(() => onSent(reply.notice));
    } else {
      problem.textContent = isUnanswered(reply.error) ? say("desk.maybeSent") : `${say("desk.notSent")} ${causeOf(reply.error)}`;
    }
  }

  function close(next) {
    shown = null;
    clearTimeout(settling);
    audio.pause();
    audio.hidden = true;
    URL.revokeObjectURL(audio.src);
    next();
  }

  return { node, open, draw };
}
