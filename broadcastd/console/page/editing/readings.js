// The words of a sentence, to choose one for correction, and the list of all corrections.

import { request } from "../daemon.js";
import { byId, element, onChange } from "../dom.js";
import { language, say } from "../language.js";
import { action } from "./actions.js";
import { buttonGrid } from "./grid.js";
import { onSettings, saveEdit, settings, showEditError } from "./settings.js";
import { openWord } from "./word-dialog.js";

const showRows = buttonGrid(byId("corrections"));

/** A button for each word of a sentence, with its kana above it. */
export async function wordButtons(programme, sentence) {
  const { phrases = [] } = await request(`api/words/${sentence}?${new URLSearchParams({ programme })}`);
  return phrases.map((words, phrase) =>
    element(
      "span",
      { className: "phrase" },
      ...words.map((word, at) => {
        const button = element(
          "button",
          { className: "word", lang: "ja", disabled: !word.correctable },
          element("small", {}, word.kana),
          word.text,
        );
        button.classList.toggle("corrected", word.correction !== null);
        button.classList.toggle("guess", word.doubtful);
        button.onclick = action(() => openWord({ inScript: { programme, sentence, phrase, words, from: at, to: at + 1 } }));
        return button;
      }),
    ),
  );
}

export function showCorrections() {
  if (settings) showRevision([settings.revision, language]);
}

// A button that stays in place gets the focus back when its dialog closes.
const showRevision = onChange(() => showRows(settings.readings.map(row)));

function row({ word, reading, replaces }, index) {
  const { revision } = settings;
  const button = (key, act) => {
    const properties = { id: `reading-${index}-${key}`, className: "quiet", ariaLabel: `${say(key)} ${word}` };
    return element("button", { ...properties, onclick: action(act) }, say(key));
  };
  const remove = async () => {
    showEditError(await saveEdit({ name: "readings", index, entry: null }, revision));
    if (!settings.readings.length) byId("add-word").focus();
  };
  return element(
    "li",
    {},
    element("strong", { lang: "ja" }, word),
    element("span", { lang: "ja" }, replaces ? `${replaces} → ${reading}` : reading),
    button("change", () => openWord({ index })),
    button("remove", remove),
  );
}

byId("add-word").onclick = action(() => openWord({}));
onSettings(showCorrections);
