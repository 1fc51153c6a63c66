// What the daemon asks before an edit that would change what goes on air.

import { byId, element, timeOf, write } from "../dom.js";
import { say } from "../language.js";
import { creditNames } from "./credits.js";

const ANSWERS = { begun: ["later", "now"], on_air: ["stop", "finish"], no_room: ["save"] };

const dialog = byId("question-dialog");

/** Resolves to the answer, or to "" if the operator cancels. */
export function ask({ name, credits, programme, starts_at: start, ends_at: end }) {
  const subject = credits ? creditNames(credits) : `${timeOf(start)}–${timeOf(end)} ${say(`programme.${programme}`)}`;
  write("question", say(`question.${name}`, subject));
  const button = (value, key) => element("button", { value, onclick: () => dialog.close(value) }, say(key));
  const cancel = button("", "cancel");
  byId("answers").replaceChildren(...ANSWERS[name].map((value) => button(value, `answer.${value}`)), cancel);
  dialog.returnValue = "";
  dialog.showModal();
  cancel.focus();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}
