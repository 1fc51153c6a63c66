// A slot's times and days, in words.

import { say } from "../language.js";
import { creditNames, creditsOf } from "./credits.js";

export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
export const DAY_SECONDS = 24 * 3600;

export const weekdayOf = (date) => DAYS[(new Date(date).getUTCDay() + 6) % 7];
export const isHourly = (slot) => slot.start.startsWith("*:");

export function length(seconds) {
  if (!(seconds > 0)) return "";
  return seconds % 60 ? say("lastsSeconds", seconds) : say("lastsMinutes", seconds / 60);
}

export function span({ start, duration }) {
  if (isHourly({ start })) {
    const [, minutes, seconds] = start.split(":");
    return say("hourlyAt", say("minutesPast", minutes) + (Number(seconds) ? say("secondsPast", seconds) : ""));
  }
  const clock = (seconds) => new Date(1000 * (seconds % DAY_SECONDS)).toISOString().slice(11, 19).replace(/:00$/, "");
  const from = secondsOf(start);
  return Number.isFinite(duration) && duration > 0 && duration <= DAY_SECONDS ? `${clock(from)}–\u200b${clock(from + duration)}` : clock(from);
}

export function secondsOf(time) {
  const [, hours, minutes, seconds = 0] = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(time) ?? [];
  return hours === undefined ? null : 3600 * hours + 60 * minutes + Number(seconds);
}

/** All of it on one line. */
export function slotInWords(slot) {
  const parts = [
    span(slot),
    slot.hours && say("inHours", slot.hours),
    isHourly(slot) && length(slot.duration),
    say(`programme.${slot.programme}`),
    slot.days.length < DAYS.length && slot.days.map((day) => say(`day.${day}`)).join(say("comma")),
    slot.from && say("fromDay", slot.from),
    slot.until && say("untilDay", slot.until),
    ...creditsOf(slot).map((role) => `${creditNames([role])}${say("colon")}${slot[role].text ?? slot[role].file}`),
  ];
  return parts.filter(Boolean).join(" ");
}
