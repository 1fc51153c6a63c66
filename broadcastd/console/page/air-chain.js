// Where the sound goes: streams and drop folders, and the members of a standby group.

import { showRefusal } from "./controls.js";
import { send } from "./daemon.js";
import { byId, element, onChange } from "./dom.js";
import { language, say } from "./language.js";

const HANDOVER_MS = 180000; // it waits for the end of the sentence

let handingOver = false;

export function showAirChain(status) {
  const members = status?.members ?? [];
  showOutputs({ outputs: status?.outputs ?? [], language });
  showMembers({ members, language });
  byId("handover").hidden = !members.length;
  const hasStandby = members.some(({ role, ready }) => role === "standby" && ready);
  byId("handover").disabled = handingOver || status?.role !== "active" || !hasStandby;
}

const showOutputs = onChange(({ outputs }) => {
  const tags = outputs.map(({ name, type, ok }) => {
    const text = say(`output.${type}`) + say("colon") + say(ok ? "working" : "notWorking");
    return element("span", { className: `tag ${ok ? "active" : "warning"}`, title: name }, text);
  });
  byId("outputs").replaceChildren(...tags);
});

/** The daemon lists itself first. */
const showMembers = onChange(({ members }) => {
  const tags = members.map(({ name, role, ready }, at) => {
    const notes = [say(`role.${role}`), !ready && say("notReady"), at === 0 && say("thisMachine")];
    return element("span", { className: `tag ${ready ? role : "warning"}` }, name + say("colon") + notes.filter(Boolean).join(say("comma")));
  });
  byId("members").replaceChildren(...tags);
});

byId("handover").onclick = () => byId("handover-dialog").showModal();
byId("handover-cancel").onclick = () => byId("handover-dialog").close();
byId("handover-dialog").onsubmit = async (event) => {
  event.preventDefault();
  byId("handover-dialog").close();
  handingOver = true;
  showRefusal((await send("handover", {}, HANDOVER_MS)).error);
  handingOver = false;
};
