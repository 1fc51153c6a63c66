import { post } from "../daemon.js";
import { element } from "../dom.js";
import { addWords, labelled, localised, messageElement, say } from "../language.js";
import { ORDERS } from "./models.js";

await addWords(new URL("words.json", import.meta.url));

const SETTLE_MS = 700; // longer than a double tap

export const ask = (name, values = {}, timeoutMs = undefined) => post(`api/notices/${name}`, values, timeoutMs);

export const button = (key, onclick, properties = {}) =>
  labelled("button", `desk.${key}`, { type: "button", onclick, ...properties });

export const words = (tag, key, properties) => labelled(tag, `desk.${key}`, properties);
export const field = (key, control) => element("label", { className: "field" }, words("span", key), control);
export const problemLine = (id) => element("p", { id, className: "desk-problem", role: "alert" });

export const caution = (message) => element("p", { className: "caution" }, messageElement(message));

export const isUnanswered = (error) => error?.code === "unanswered";
export const causeOf = (error) => (isUnanswered(error) ? say("desk.unanswered") : localised(error.message));

/** A button that has just appeared under a finger must not take the second half of a double tap. */
export function enableSoon(control) {
  control.disabled = true;
  return setTimeout(() => (control.disabled = false), SETTLE_MS);
}

/** What a notice is: its level in the national colours, and whether it is a drill. */
export function badges({ level, lifts, drill }) {
  const name = level ? `${say("desk.level", level)} ${ORDERS[level]}` : say(lifts ? "desk.lifting" : "desk.notice");
  return [
    drill && element("span", { className: "badge drill" }, say("desk.drillBadge")),
    element("span", { className: `badge level${level ?? ""}` }, name),
  ].filter(Boolean);
}

/** In the station's zone, in which the daemon and the form both write times. */
export const shortTime = (time, end = 16) => `${Number(time.slice(5, 7))}/${Number(time.slice(8, 10))} ${time.slice(11, end)}`;

export function timesOf({ from, until, every_minutes: minutes, level }) {
  return [
    from && say("desk.startsAt", shortTime(from)),
    until && say("desk.endsAt", shortTime(until)),
    minutes && level && say("desk.everyMinutes", minutes),
  ].filter(Boolean).join(" · ");
}
