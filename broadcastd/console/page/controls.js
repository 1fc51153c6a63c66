// The buttons of the slot. Each sends one command, and the daemon decides what comes of it.

import { send } from "./daemon.js";
import { byId, element, write } from "./dom.js";
import { errorTitle, messageElement, say } from "./language.js";

const CONFIRM_MS = 5000;
const REFUSAL_MS = 8000;
const SLOW_COMMANDS_MS = { play: 20000, fetch: 180000 };

let confirmTimer, refusalTimer;

export function showControls(status) {
  const isActive = status?.role === "active"; // a standby refuses these commands
  const inSlot = isActive && Boolean(status.ends_at);
  for (const id of ["skip", "stop", "earlier", "later", "end-time", "set-end"]) {
    byId(id).disabled = !inSlot;
  }
  byId("play").disabled = !isActive || !["ready", "paused"].includes(status?.state);
  byId("pause").disabled = !inSlot || status.state !== "on_air";
  byId("fetch").disabled = !status;
  byId("acknowledge").hidden = !status?.alarms.length;
  write("play-name", say(status?.state === "paused" ? "resume" : "play"));
  if (!inSlot) askToConfirm(false);
}

export function showRefusal(error) {
  clearTimeout(refusalTimer);
  byId("refusal").hidden = !error;
  if (!error) return;
  byId("refusal").replaceChildren(
    element("strong", {}, errorTitle(error)),
    messageElement(error.message),
  );
  byId("refusal").scrollIntoView({ block: "nearest" });
  refusalTimer = setTimeout(showRefusal, REFUSAL_MS);
}

export async function sendCommand(command, values) {
  askToConfirm(false);
  const reply = await send(command, values, SLOW_COMMANDS_MS[command]);
  showRefusal(reply.error);
  return reply.ok;
}

/** Stop only shows a second button, so that a double click or a held key cannot stop the slot. */
function askToConfirm(asking) {
  clearTimeout(confirmTimer);
  byId("confirm").disabled = !asking;
  if (asking) confirmTimer = setTimeout(askToConfirm, CONFIRM_MS, false);
}

for (const button of document.querySelectorAll("[data-command]")) {
  const { command, time } = button.dataset;
  button.onclick = () => sendCommand(command, { time });
}
byId("stop").onclick = () => askToConfirm(true);
byId("move-end").onsubmit = async (event) => {
  event.preventDefault();
  const field = byId("end-time");
  if (await sendCommand("end-at", { time: field.value.normalize("NFKC").trim() })) {
    field.value = "";
    field.blur();
  }
};
document.addEventListener("keydown", ({ key }) => key === "Escape" && askToConfirm(false));
askToConfirm(false);
