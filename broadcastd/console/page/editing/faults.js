// What is wrong with a form: the field by its label, and the cause.

import { byId, element } from "../dom.js";
import { labelled, localised, messageElement, say } from "../language.js";

/**
 * `fields` gives the id of the input for each key of the settings, and the key of its label.
 * Returns a function that shows a reply's fault, or none. While the operator types, the focus stays.
 * A fault that the page found by itself has `words` in place of the daemon's `cause`.
 */
export function faultShower(form, problemId, fields) {
  return ({ error, field, cause, words } = {}, { focus = false } = {}) => {
    for (const marked of form.querySelectorAll("[aria-invalid]")) {
      marked.removeAttribute("aria-invalid");
      marked.removeAttribute("aria-errormessage");
    }
    const [id, label] = fields()[field] ?? [];
    const parts = id
      ? [labelled("strong", label), labelled("span", "colon"), words ? element("span", {}, words) : messageElement(cause)]
      : [error && `${say(`error.${error.code}`)}${say("colon")}${localised(error.message)}`];
    byId(problemId).replaceChildren(...parts.filter(Boolean));
    if (!id) return;
    byId(id).setAttribute("aria-invalid", "true");
    byId(id).setAttribute("aria-errormessage", problemId);
    if (focus) (byId(id).querySelector("input") ?? byId(id)).focus();
  };
}
