// Reaching any control in a few keys: shortcuts, jumps to each part, and one tab stop for a list.

const TAKES_KEYS = "input:not([type=checkbox]), textarea, select, [contenteditable]";
const CONTROLS = ":is(button, input, select, textarea, a[href], summary):not(:disabled, [tabindex='-1'])";

/** In a pane's form the next key may be meant for its next field. */
const isTyping = ({ target, isComposing }) =>
  isComposing || target.closest(`${TAKES_KEYS}, main form`) || document.querySelector("dialog[open]");

function pressKey(event) {
  // A held Enter would press a button again and again.
  if (event.repeat && event.key === "Enter" && event.target.matches("button")) event.preventDefault();
  if (event.key === "Escape" && !event.isComposing) document.activeElement.blur();
  const modified = event.metaKey || (event.ctrlKey !== event.altKey); // both together are AltGr
  if (modified || event.repeat || isTyping(event)) return;
  const control = [...document.querySelectorAll("[aria-keyshortcuts]")].find(
    (each) => each.ariaKeyShortcuts === event.key?.toUpperCase(),
  );
  if (!control) return;
  event.preventDefault();
  if (control.matches("input")) control.focus();
  else control.click();
}

/**
 * Tab stops once among the controls that match `selector`, and arrows move between them.
 * With `rows`, the up and down arrows keep to a column. The controls may be replaced at any time.
 */
export function oneTabStop(container, selector, { rows = null, start = () => null } = {}) {
  const controls = () => [...container.querySelectorAll(selector)].filter((each) => !each.disabled && !each.hidden);
  let stop = null;
  let hasFocus = false;

  function mark(control) {
    stop = control;
    for (const each of container.querySelectorAll(selector)) each.tabIndex = each === stop ? 0 : -1;
  }

  function follow() {
    const all = controls();
    const wasReplaced = hasFocus && !stop.isConnected && document.activeElement === document.body;
    const same = all.find((each) => each === stop || (each.dataset.key && each.dataset.key === stop?.dataset.key));
    mark((!hasFocus && start()) || same || all[0]);
    if (wasReplaced && same) same.focus({ preventScroll: true });
    hasFocus = stop === document.activeElement;
  }

  function move(event) {
    const all = controls();
    const at = all.indexOf(event.target);
    if (at < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const width = rows ? all.filter((each) => each.closest(rows) === event.target.closest(rows)).length : 1;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -width, ArrowDown: width, PageUp: -10 * width, PageDown: 10 * width, Home: -Infinity, End: Infinity };
    if (!(event.key in steps)) return;
    event.preventDefault();
    all[Math.max(0, Math.min(all.length - 1, at + steps[event.key]))].focus();
  }

  container.addEventListener("keydown", move);
  container.addEventListener("focusin", ({ target }) => (hasFocus = target.matches(selector)) && mark(target));
  // A control that is being removed reports a loss of focus too, and only afterwards is it gone.
  container.addEventListener("focusout", ({ target }) => queueMicrotask(() => target.isConnected && (hasFocus = stop === document.activeElement)));
  new MutationObserver(follow).observe(container, { childList: true, subtree: true, attributeFilter: ["aria-current", "aria-selected"] });
  follow();
}

for (const jump of document.querySelectorAll("[data-jump]")) {
  jump.onclick = () => [...document.querySelectorAll(`${jump.dataset.jump} ${CONTROLS}`)].find((each) => each.offsetParent)?.focus();
}
document.addEventListener("keydown", pressKey);
