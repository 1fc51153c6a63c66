// Break-ins: what is on air, the warnings that stand, and an operator's own announcement.

import { send } from "./daemon.js";
import { byId, element, onChange, timeOf, write } from "./dom.js";
import { errorText, language, say } from "./language.js";

const REPLY_MS = 60000; // the daemon answers once the words are ready for air

const dialog = byId("announce-dialog");

export function showBreakIn(status) {
  const { break_in: onAir = null, alerts = [] } = status ?? {};
  byId("break-in").hidden = !onAir && !alerts.length;
  byId("break-in").classList.toggle("on-air", Boolean(onAir));
  write("break-in-title", onAir ? describe(onAir) : say("inForce"));
  write("break-in-sentence", (onAir && status.sentence?.text) || "");
  showAlerts({ alerts, language });
  const isActive = status?.role === "active";
  byId("announce").disabled = !isActive;
  byId("dismiss").disabled = !isActive || (!onAir && alerts.every((alert) => alert.dismissed));
}

function describe({ kind, area, issued_at: issued }) {
  const name = kind === "announcement" ? say(kind) : kind;
  return [name, area, timeOf(issued).slice(0, 5)].filter(Boolean).join(" · ");
}

const showAlerts = onChange(({ alerts }) => {
  const tags = alerts.map((alert) =>
    element("span", { className: "tag" }, describe(alert), alert.dismissed && ` (${say("dismissed")})`),
  );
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
