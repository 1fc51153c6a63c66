// Break-ins: what is on air, what waits, the warnings that stand, and what was stopped.

import { sendCommand } from "./controls.js";
import { byId, element, onChange, timeOf, write } from "./dom.js";
import { oneTabStop } from "./keyboard.js";
import { language, say } from "./language.js";

const SETTLE_MS = 2000; // longer than a slow second click, by someone who did not see the first take effect
const QUOTED_CHARACTERS = 20;

const bar = byId("break-in");

export function showBreakIn(status) {
  const { alerts = [], waiting = [], dismissed = [] } = status ?? {};
  const { break_in: onAir = null, sentence } = status?.active_air ?? status ?? {};
  const isActive = status?.role === "active";
  bar.hidden = !onAir && ![alerts, waiting, dismissed].some((list) => list.length);
  document.querySelector("[data-jump='#break-in']").hidden = bar.hidden;
  bar.className = !onAir ? "" : onAir.lifted ? "lifting" : "on-air";
  byId("sounding").hidden = !onAir;
  write("break-in-title", onAir ? describe(onAir) : "");
  write("break-in-sentence", (onAir && sentence?.text) || "");
  byId("announce").disabled = !isActive;
  byId("dismiss").disabled = !isActive || !onAir;
  byId("dismiss").onclick = onAir && commandFor("dismiss", onAir.id);
  // Without `aired_at`, so that a repeat does not replace a button under the pointer.
  showLists({ alerts: alerts.map(({ aired_at: _, ...alert }) => alert), waiting, dismissed, isActive, language });
}

/** After a press the whole bar rests, since its buttons move and take new targets. */
const commandFor = (command, id) => (event) => {
  if (event.detail > 1 || bar.ariaDisabled) return;
  bar.ariaDisabled = "true";
  setTimeout(() => (bar.ariaDisabled = null), SETTLE_MS);
  sendCommand(command, { id });
};

function describe({ kind, area, issued_at: issued, lifted, text }) {
  const name = kind === "announcement" ? say(kind) : kind;
  const characters = [...(text ?? "")];
  const opening = characters.slice(0, QUOTED_CHARACTERS).join("") + (characters[QUOTED_CHARACTERS] ? "…" : "");
  return [lifted ? say("lifted", name) : name, area, opening, issued && timeOf(issued).slice(0, 5)].filter(Boolean).join(" · ");
}

const showLists = onChange(({ alerts, waiting, dismissed, isActive }) => {
  const tag = (alert, command, label) => {
    const button = element("button", { className: "quiet", disabled: !isActive, onclick: commandFor(command, alert.id) }, say(label));
    button.dataset.key = alert.id;
    const note = alert.dismissed && say("aside", say("dismissed"));
    return element("span", { className: `tag ${alert.lifted ? "lifting" : "warning"}` }, describe(alert), note, " ", button);
  };
  const stopped = (alert) => tag(alert, "undismiss", "undismiss");
  byId("waiting").replaceChildren(...waiting.map((each) => tag(each, "dismiss", "withdraw")));
  byId("alerts").replaceChildren(...alerts.map((each) => (each.dismissed ? stopped(each) : tag(each, "dismiss", "dismissOne"))));
  byId("dismissed").replaceChildren(...dismissed.map(stopped));
});

oneTabStop(byId("break-in-lists"), "button");
