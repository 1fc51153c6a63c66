// Rows or columns of buttons that are one tab stop together. The arrow keys move among them.

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const within = (items, at) => items[Math.max(0, Math.min(at, items.length - 1))];

/** Returns a function that replaces the lines and keeps the place. Each button needs an id. */
export function buttonGrid(container) {
  let place = { id: "", line: 0, at: 0 };
  const lines = () => [...container.children].map((line) => [...line.querySelectorAll("button")]).filter((line) => line.length);

  function moveTo(button) {
    const all = lines();
    const line = all.findIndex((buttons) => buttons.includes(button));
    place = { id: button.id, line, at: all[line].indexOf(button) };
    for (const each of all.flat()) each.tabIndex = each === button ? 0 : -1;
  }

  function neighbour(key) {
    const all = lines();
    if (key === "Home" || key === "End") return all.flat().at(key === "Home" ? 0 : -1);
    if (!(key in STEPS)) return null;
    const [x, y] = STEPS[key];
    const [across, along] = getComputedStyle(container.firstChild).flexDirection === "column" ? [x, y] : [y, x];
    return within(within(all, place.line + across), place.at + along);
  }

  container.addEventListener("focusin", ({ target }) => target.matches("button") && moveTo(target));
  container.onkeydown = (event) => {
    const button = neighbour(event.key);
    if (!button || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    button.focus();
  };
  return (newLines) => {
    const hadFocus = container.contains(document.activeElement);
    container.replaceChildren(...newLines);
    const all = lines();
    if (!all.length) return;
    const button = all.flat().find(({ id }) => id === place.id) ?? within(within(all, place.line), place.at);
    moveTo(button);
    if (hadFocus) button.focus();
  };
}
