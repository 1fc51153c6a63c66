// What programmes and alerts are called in the past slots.

import { say } from "../language.js";

const OWN_KINDS = { announcement: "past.announcement", 試験放送: "past.test" };

export const programmeName = (programme) => say(programme ? `programme.${programme}` : "past.slot");

export const alertNames = (alerts) => alerts.map(alertName).join(say("comma"));

function alertName({ kind, area, lifted }) {
  const name = [Object.hasOwn(OWN_KINDS, kind) ? say(OWN_KINDS[kind]) : kind, area].filter(Boolean).join(" ");
  return lifted ? say("past.lifted", name) : name;
}
