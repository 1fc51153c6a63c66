// A slot's intro, outro and bed in its form. Words can be edited; a sound file can only be removed.

import { byId, element } from "../dom.js";
import { labelled, say } from "../language.js";

const ROLES = ["intro", "outro", "bed"];

let files = {}; // the credits that are sound files, by role

export const creditNames = (roles) => roles.map((role) => say(`creditName.${role}`)).join(say("comma"));
export const creditsOf = (slot) => ROLES.filter((role) => slot[role]);

/** `changed` is called when one is removed. */
export function showCredits(slot, changed) {
  files = Object.fromEntries(ROLES.map((role) => [role, slot[role]?.file ? slot[role] : null]));
  const rows = ROLES.filter((role) => role !== "bed" || slot.bed).map((role) => row(role, slot[role], changed));
  byId("slot-credits").replaceChildren(...rows);
}

export function draftCredits() {
  const typed = (role) => {
    const text = byId(`slot-${role}`)?.value.trim();
    return text ? { text } : null;
  };
  return Object.fromEntries(ROLES.map((role) => [role, files[role] ?? typed(role)]));
}

function row(role, credit, changed) {
  const value = credit?.file ?? credit?.text ?? "";
  const input = element("input", { id: `slot-${role}`, lang: "ja", autocomplete: "off", value, readOnly: Boolean(credit?.file) });
  const name = labelled("span", `${credit?.file ? "fileOf" : "wordsOf"}.${role}`, { id: `slot-${role}-label` });
  const remove = labelled("button", "remove", { id: `slot-${role}-remove`, type: "button", className: "quiet", hidden: !credit });
  remove.setAttribute("aria-describedby", name.id);
  const made = element("div", { className: "credit" }, element("label", {}, name, input), remove);
  input.oninput = () => (remove.hidden = !input.value);
  remove.onclick = () => {
    files[role] = null;
    made.replaceWith(role === "bed" ? "" : row(role, null, changed));
    byId(role === "bed" ? "slot-outro" : `slot-${role}`).focus();
    changed();
  };
  return made;
}
