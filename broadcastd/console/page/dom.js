// Nothing here parses markup, so a bulletin's text can only ever become text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

/** Leaves the same text alone: a screen reader would announce it again. */
export function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** Returns a function that calls `act` only when its argument differs from the last. */
export function onChange(act) {
  let last = null;
  return (value) => {
    const now = JSON.stringify(value);
    if (now !== last) {
      last = now;
      act(value);
    }
  };
}

// The daemon writes times in the station's zone, which may not be this browser's.
export const dayOf = (time) => time.slice(0, 10);
export const timeOf = (time) => time.slice(11, 19);
