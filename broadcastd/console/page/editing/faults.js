// What is wrong with a form: the field by its label, and the cause.

import { byId } from "../dom.js";
import { labelled, localised, messageElement, say } from "../language.js";

/**
 * `fields` gives the id of the input for each key of the settings, and the key of its label.
 * Returns a function that shows a reply's fault, or none. While the operator types, the focus stays.
 * A fault that the page found by itself has the `key` of its words, and any `value`, in place of the daemon's `cause`.
 */
export function faultShower(form, problemId, fields) {
  const problem = byId(problemId);
  const usuallyAbove = problem.previousElementSibling;
  return ({ error, field, cause, key, value } = {}, { focus = false } = {}) => {
    for (const marked of form.querySelectorAll("[aria-invalid]")) {
      marked.removeAttribute("aria-invalid");
      marked.removeAttribute("aria-errormessage");
    }
    const [id, label] = fields()[field] ?? [];
    const parts = id
      ? [labelled("strong", label), labelled("span", "colon"), key ? say(key, value) : messageElement(cause)]
      : [error && `${say(`error.${error.code}`)}${say("colon")}${localised(error.message)}`];
    // It stands below its field, since a long form's end may be out of sight.
    const above = byId(id)?.closest(".row, #slot-credits") ?? usuallyAbove;
    if (above.nextElementSibling !== problem) above.after(problem);
    problem.replaceChildren(...parts.filter(Boolean));
    if (!id) return;
    byId(id).setAttribute("aria-invalid", "true");
    byId(id).setAttribute("aria-errormessage", problemId);
    if (!focus) return;
    problem.scrollIntoView({ block: "nearest" });
    (byId(id).querySelector("input") ?? byId(id)).focus();
  };
}
