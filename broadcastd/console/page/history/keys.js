// A day has hundreds of rows and sentences, so Tab stops once in the list, and arrows move in it.

const STOPS = "summary, td button";

/** Returns a function to call whenever the list has changed. */
export function moveWithArrows(list) {
  list.addEventListener("focusin", ({ target }) => {
    if (!target.matches(STOPS)) return;
    for (const each of list.querySelectorAll('[tabindex="0"]')) each.tabIndex = -1;
    target.tabIndex = 0;
  });
  list.addEventListener("keydown", (event) => {
    if (!event.target.matches(STOPS)) return;
    const byRow = event.key.startsWith("Page") || event.key === "Home" || event.key === "End";
    const stops = [...list.querySelectorAll(byRow ? "summary" : STOPS)];
    const at = stops.indexOf(byRow ? event.target.closest("details").firstChild : event.target);
    const last = stops.length - 1;
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, PageUp: at - 10, PageDown: at + 10, Home: 0, End: last }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    stops[Math.max(0, Math.min(last, to))].focus();
  });
  return () => {
    const first = list.querySelector("summary");
    if (first && !list.querySelector('[tabindex="0"]')) first.tabIndex = 0;
  };
}
