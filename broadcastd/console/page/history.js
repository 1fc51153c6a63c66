// Past slots, each with its aircheck and its as-run log.

import { send } from "./daemon.js";
import { byId, dayOf, element, onChange, timeOf } from "./dom.js";
import { language, localised, say } from "./language.js";

const GOOD_OUTCOMES = ["aired", "on_air"];
const ROUTINE_EVENTS = ["slot", "started", "sentence", "command", "sound", "finished"];

let latestRequest = 0;

/** The list is fetched when its tab is opened, and again whenever a slot begins or ends. */
export function showHistory(status) {
  const visible = byId("slots-tab").ariaSelected === "true";
  refresh({ visible, slot: status.slot, next: status.next_slot, language });
}

const refresh = onChange(async ({ visible }) => {
  const thisRequest = ++latestRequest;
  if (!visible) return;
  const { slots, error } = await send("slots");
  if (thisRequest !== latestRequest) return;
  const note = error ? say(`error.${error.code}`) : say("noSlots");
  // A row that has not changed is left in place, so that its aircheck plays on.
  const old = new Map([...byId("slots").children].map((row) => [row.dataset.key, row]));
  const rows = slots?.length
    ? slots.map((slot) => old.get(keyOf(slot)) ?? row(slot))
    : [element("p", { className: "empty" }, note)];
  for (const each of old.values()) if (!rows.includes(each)) each.remove();
  rows.forEach((each, at) => {
    if (!each.isConnected) byId("slots").insertBefore(each, byId("slots").children[at] ?? null);
  });
});

const keyOf = (slot) => JSON.stringify([slot, language]);

function row(slot) {
  const tag = (text, isWarning) => element("span", { className: `tag ${isWarning ? "warning" : ""}` }, text);
  const milliseconds = Math.round(1000 * slot.end_error);
  const summary = element(
    "summary",
    {},
    `${dayOf(slot.starts_at)} ${timeOf(slot.starts_at)} – ${timeOf(slot.ends_at)}`,
    tag(say(`outcome.${slot.outcome}`), !GOOD_OUTCOMES.includes(slot.outcome)),
    slot.end_error !== null && tag(say("endError", milliseconds), Math.abs(milliseconds) > 50),
    slot.dropped && tag(say("leftOut", slot.dropped), true),
    slot.underruns && tag(say("underruns", slot.underruns), true),
  );
  const details = element("details", {}, summary);
  details.dataset.key = keyOf(slot);
  details.ontoggle = async () => details.replaceChildren(summary, ...(details.open ? await record(slot) : []));
  return details;
}

async function record(slot) {
  const { events, error } = await send("as-run", { slot: slot.id });
  if (error) return [element("p", { className: "empty" }, say(`error.${error.code}`))];
  const src = `api/airchecks/${encodeURIComponent(slot.id)}`;
  const audio = slot.aircheck && element("audio", { src, controls: true, preload: "metadata" });
  // A sentence is logged when it is over, and belongs where it began.
  events.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  const isRoutine = (event) => ROUTINE_EVENTS.includes(event.event) || (event.event === "credit" && !event.why);
  const lines = events.map((event) => {
    const seconds = (Date.parse(event.at) - Date.parse(slot.starts_at)) / 1000;
    const hear = () => {
      audio.currentTime = Math.max(0, seconds);
      audio.play().catch(() => {}); // its own controls show that it failed
    };
    const time = timeOf(event.at);
    const when = audio ? element("button", { className: "quiet", title: say("hearFrom"), onclick: hear }, time) : time;
    const cells = [when, say(`event.${event.event}`), detail(event)].map((cell) => element("td", {}, cell));
    return element("tr", { className: isRoutine(event) && !event.cut && !event.unsent ? "" : "unusual" }, ...cells);
  });
  return [audio, element("table", {}, ...lines)].filter(Boolean);
}

function detail(event) {
  const marks = ["cut", "repeat", "unsent"].filter((mark) => event[mark]).map((mark) => `(${say(mark)})`);
  const outcome = event.outcome && say(`outcome.${event.outcome}`);
  const fill = event.event === "fill" && say(event.on ? "begins" : "ends");
  const credit = event.credit && say(`credit.${event.credit}`);
  const why = event.why && `(${say(`why.${event.why}`)})`;
  const { kind, area, text, command, time, message, device } = event;
  return [credit, kind, area, text, event.file, ...marks, command, time, localised(message), device, outcome, why, fill].filter(Boolean).join(" ");
}
