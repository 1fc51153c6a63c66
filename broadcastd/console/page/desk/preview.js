// A text before it airs, as the daemon's previews give it: its reading, and its sound.

import { element } from "../dom.js";

export const MAX_CHARACTERS = 1000;
export const PREVIEW_MS = 120000;

const hiragana = (kana) => kana.replace(/[ァ-ヶ]/g, (each) => String.fromCharCode(each.charCodeAt(0) - 0x60));

function written({ text, kana, doubtful }) {
  const ruby = /^[ぁ-ヶー]+$/.test(text) && !doubtful ? text : element("ruby", {}, text, element("rt", {}, hiragana(kana)));
  return doubtful ? element("mark", {}, ruby) : ruby;
}

/** Writes the reading into `node`. Returns the kinds of mark that it has, for a legend. */
export function showReading(node, reading) {
  node.replaceChildren(
    ...reading.map(({ phrases, left_out: leftOut }) =>
      element("p", {}, ...phrases.flatMap(({ words, end }) => [...words.map(written), end]), ...leftOut.map((each) => element("del", {}, each))),
    ),
  );
  return [node.querySelector("mark") && "doubtful", node.querySelector("del") && "leftOut"].filter(Boolean);
}

export const soundUrl = (mp3) =>
  URL.createObjectURL(new Blob([Uint8Array.from(atob(mp3), (each) => each.charCodeAt(0))], { type: "audio/mpeg" }));
