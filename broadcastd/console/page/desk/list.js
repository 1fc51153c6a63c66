// The notices that were sent: whether each has aired, and the buttons that correct, lift or end it.

import { element } from "../dom.js";
import { language, say } from "../language.js";
import { ask, badges, button, causeOf, caution, enableSoon, problemLine, shortTime, timesOf, words } from "./common.js";

const LATE_MS = 120000; // a call that waits behind other warnings has begun by then

export const isLive = ({ state }) => state === "standing" || state === "waiting";

export function noticeList({ onCorrect, onLift, onEnded }) {
  const cards = new Map(); // by id. A card's buttons stay in place while its times change.
  const live = element("div", { id: "desk-live", className: "stack" });
  const past = element("div", { id: "desk-past", className: "stack" });
  const none = words("p", "none", { className: "none", hidden: true });
  const pastTitle = words("h2", "past", { hidden: true });
  const dialog = element("dialog", { id: "desk-end-dialog" });
  const node = element("div", { className: "stack" }, words("h2", "live"), none, live, pastTitle, past, dialog);

  function askToEnd(notice) {
    const problem = problemLine("desk-end-problem");
    const end = button("endNow", null, { id: "desk-end-now", className: "urgent" });
    end.onclick = async () => {
      end.disabled = true;
      const { error } = await ask("end", { id: notice.id });
      end.disabled = false;
      problem.textContent = error ? causeOf(error) : "";
      if (!error) dialog.close();
      onEnded();
    };
    dialog.replaceChildren(
      element(
        "div",
        { className: "stack" },
        element("p", {}, ...badges(notice), element("span", { className: "quoted", lang: "ja" }, notice.text)),
        words("p", notice.level ? "endOrderQuestion" : "endQuestion"),
        problem,
        end,
        button("keep", () => dialog.close(), { id: "desk-keep", autofocus: true }),
      ),
    );
    enableSoon(end);
    dialog.showModal();
  }

  function newCard(notice) {
    const actions = element(
      "div",
      { className: "actions" },
      !notice.lifts && button("correct", () => onCorrect(card.notice), { className: "correct" }),
      notice.level && button("lift", () => onLift(card.notice), { className: "lift" }),
      button("end", () => askToEnd(card.notice), { className: "end" }),
    );
    const facts = element("div", { className: "stack" });
    const card = { facts, actions, node: element("article", { className: "card stack" }, facts, actions) };
    return card;
  }

  function airing(notice, isLate) {
    const { first_aired_at: first, last_aired_at: last } = notice;
    if (first) {
      const again = last && last !== first ? ` · ${say("desk.lastAired", shortTime(last, 19))}` : "";
      return element("p", { className: "aired" }, say("desk.aired", shortTime(first, 19)), again);
    }
    if (notice.on_air) return null;
    if (isLate) return element("p", { className: "desk-problem" }, say("desk.late"));
    const awaited = notice.state === "waiting" ? "awaitsStart" : notice.level || notice.lifts ? "awaitsAir" : "awaitsSlot";
    return element("p", { className: "unaired" }, say(`desk.${isLive(notice) ? awaited : "neverAired"}`));
  }

  function update(card, notice, now) {
    const dueAt = Math.max(Date.parse(notice.sent_at), Date.parse(notice.from ?? notice.sent_at));
    const isLate = notice.state === "standing" && Boolean(notice.level || notice.lifts) && Date.parse(now) - dueAt > LATE_MS;
    const key = JSON.stringify([notice, isLate, language]);
    if (key === card.key) return;
    Object.assign(card, { key, notice });
    const sent = [say("desk.sentAt", shortTime(notice.sent_at)), notice.issuer, say(`desk.via.${notice.via}`)];
    const lines = [
      element("p", { className: "head" }, ...badges(notice), element("span", { className: "state" }, say(`desk.state.${notice.state}`))),
      element("p", { className: "text", lang: "ja" }, notice.text),
      notice.on_air && element("p", { className: "on-air" }, say("desk.onAir")),
      airing(notice, isLate),
      notice.dismissed && element("p", { className: "desk-problem" }, say("desk.dismissed")),
      element("small", {}, sent.filter(Boolean).join(" · ")),
      element("small", {}, isLive(notice) ? timesOf({ ...notice, from: notice.state === "waiting" && notice.from }) : ""),
      ...notice.warnings.map(caution),
    ];
    card.facts.replaceChildren(...lines.filter(Boolean));
    card.actions.hidden = !isLive(notice);
  }

  function place(parent, notices) {
    const nodes = notices.map(({ id }) => cards.get(id).node);
    const isSame = nodes.length === parent.children.length && nodes.every((each, at) => each === parent.children[at]);
    if (!isSame) parent.replaceChildren(...nodes);
  }

  function show(notices, now) {
    for (const id of cards.keys()) if (!notices.some((each) => each.id === id)) cards.delete(id);
    for (const notice of notices) {
      if (!cards.has(notice.id)) cards.set(notice.id, newCard(notice));
      update(cards.get(notice.id), notice, now);
    }
    place(live, notices.filter(isLive));
    place(past, notices.filter((each) => !isLive(each)));
    none.hidden = live.children.length > 0;
    pastTitle.hidden = past.children.length === 0;
  }

  return { node, show };
}
