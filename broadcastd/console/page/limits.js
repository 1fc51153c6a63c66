// How long a one-line field may be. `maxlength` would cut a pasted text without a word.

import { say } from "./language.js";

const MAX_CHARACTERS = 200; // unless the field has `data-limit`

/** If the field is too long it says so, until it is edited or left. */
export function isWithinLimit(field) {
  const limit = Number(field.dataset.limit ?? MAX_CHARACTERS);
  const fits = field.type !== "text" || [...field.value].length <= limit;
  if (!fits) field.focus();
  field.setCustomValidity(fits ? "" : say("tooLong", limit));
  return fits || field.reportValidity();
}

function refuseIfTooLong(event) {
  const fields = [...event.target.querySelectorAll("input")].filter((field) => field.offsetParent);
  if (fields.every(isWithinLimit)) return;
  event.preventDefault();
  event.stopPropagation();
}

document.addEventListener("input", ({ target, isComposing }) => target.type === "text" && !isComposing && isWithinLimit(target));
document.addEventListener("focusout", ({ target }) => target.type === "text" && target.setCustomValidity(""));
document.addEventListener("submit", refuseIfTooLong, { capture: true });
