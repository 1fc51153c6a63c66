// Edits from the console that a later change to the settings file contradicts. The operator decides.

import { byId, element } from "../dom.js";
import { say } from "../language.js";
import { action } from "./actions.js";
import { decide, onSettings, settings, showEditError, testDayInWords } from "./settings.js";
import { slotInWords } from "./slot-words.js";

const IN_WORDS = {
  slots: slotInWords,
  readings: ({ word, reading }) => `${word} ${reading}`,
  break_in: ({ test_day: day, test_time: time = "" }) => `${say("monthlyTest")} ${day ? `${testDayInWords(day)} ${time}` : say("test.none")}`,
};

export function showConflicts() {
  byId("conflicts").replaceChildren(...(settings?.conflicts ?? []).map(row));
}

function row({ name, index, before, after, rivals }) {
  const [inWords, { revision }] = [IN_WORDS[name], settings];
  const button = (use) => {
    const onclick = action(async () => {
      showEditError(await decide({ name, index, use }, revision));
      byId("undo").focus();
    });
    return element("button", { value: use, onclick }, say(`use.${use}`));
  };
  return element(
    "li",
    {},
    element("strong", { className: "problem" }, say("conflict")),
    element("p", {}, say("inConsole", after ? inWords(after) : say("removal", inWords(before)))),
    element("p", {}, say("inFile", rivals.map(inWords).join(" / ") || say("notInFile"))),
    element("div", { className: "row" }, button("console"), button("file")),
  );
}

onSettings(showConflicts);
