// Break-ins: what is on air, the warnings that stand, and an operator's own announcement.

import { sendCommand } from "./controls.js";
import { send } from "./daemon.js";
import { byId, element, onChange, timeOf, write } from "./dom.js";
import { errorText, language, say } from "./language.js";

const REPLY_MS = 60000; // the daemon answers once the words are ready for air

const dialog = byId("announce-dialog");

export function showBreakIn(status) {
  const { break_in: onAir = null, alerts = [] } = status ?? {};
  const isActive = status?.role === "active";
  byId("break-in").hidden = !onAir && !alerts.length;
  byId("break-in").classList.toggle("on-air", Boolean(onAir) && !onAir.lifted);
  write("break-in-title", onAir ? describe(onAir) : say("inForce"));
  write("break-in-sentence", (onAir && status.sentence?.text) || "");
  byId("break-in-sentence").hidden = !onAir;
  // Without `aired_at`, so that a repeat does not replace a button under the pointer.
  showAlerts({ alerts: alerts.map(({ aired_at: _, ...alert }) => alert), isActive, language });
  byId("announce").disabled = !isActive;
  byId("dismiss").disabled = !isActive || !onAir;
  byId("dismiss").onclick = onAir && commandFor("dismiss", onAir.id);
}

/** The second click of a double click does nothing, since the button may have a new target by then. */
const commandFor = (command, id) => (event) => event.detail > 1 || sendCommand(command, { id });

function describe({ kind, area, issued_at: issued, lifted }) {
  const name = kind === "announcement" ? say(kind) : kind;
  return [lifted ? say("lifted", name) : name, area, timeOf(issued).slice(0, 5)].filter(Boolean).join(" · ");
}

const showAlerts = onChange(({ alerts, isActive }) => {
  const tags = alerts.map((alert) => {
    const onclick = commandFor(alert.dismissed ? "undismiss" : "dismiss", alert.id);
    const label = say(alert.dismissed ? "undismiss" : "dismissOne");
    const button = element("button", { className: "quiet", disabled: !isActive, onclick }, label);
    return element("span", { className: "tag" }, describe(alert), alert.dismissed && ` (${say("dismissed")})`, " ", button);
  });
  byId("alerts").replaceChildren(...tags);
});

byId("announce").onclick = () => {
  write("announce-problem", "");
  dialog.showModal();
};
byId("announce-cancel").onclick = () => dialog.close();
dialog.onsubmit = async (event) => {
  event.preventDefault();
  byId("announce-now").disabled = true; // a second press would say it twice
  const { error } = await send("announce", { text: byId("announce-text").value }, REPLY_MS);
  byId("announce-now").disabled = false;
  write("announce-problem", errorText(error));
  if (error) return; // the words stay, to be corrected
  byId("announce-text").value = "";
  dialog.close();
};
