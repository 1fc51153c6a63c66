// Picking districts: the town's own, the whole town, or a name that is typed.

import { element } from "../dom.js";
import { say } from "../language.js";
import { isWithinLimit } from "../limits.js";
import { button, field, words } from "./common.js";

const katakana = (text) => text.normalize("NFKC").replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60));

export function districtPicker(onPick) {
  let towns = [];
  let picked = [];
  const town = element("select", { id: "desk-town", onchange: draw });
  const townField = field("town", town);
  const typed = element("input", { id: "desk-district", lang: "ja", autocomplete: "off", oninput: draw });
  const add = button("add", addTyped, { id: "desk-add" });
  const chips = element("div", { id: "desk-districts", className: "chips", lang: "ja" });
  const row = element("div", { className: "beside" }, field("findDistrict", typed), add);
  const node = element("fieldset", { id: "desk-places" }, words("legend", "districts"), townField, chips, row);
  townField.hidden = true;

  const wholeTown = () => towns[town.selectedIndex] && `${towns[town.selectedIndex].name}全域`;
  const districts = () => towns[town.selectedIndex]?.districts ?? [];

  function toggle(name) {
    if (picked.includes(name)) return onPick(picked.filter((each) => each !== name));
    const own = districts().map(([each]) => each);
    const givesWay = name === wholeTown() ? own : own.includes(name) ? [wholeTown()] : [];
    return onPick([...picked.filter((each) => !givesWay.includes(each)), name]);
  }

  function addTyped() {
    if (!isWithinLimit(typed)) return;
    const names = typed.value.split(/[、,，。\s]+/).filter(Boolean);
    typed.value = "";
    for (const name of names) if (!picked.includes(name)) toggle(name);
    draw();
  }

  function draw() {
    const wanted = typed.value.trim();
    const found = districts().filter(([name, kana]) => name.includes(wanted) || kana.startsWith(katakana(wanted)));
    const known = [wholeTown(), ...districts().map(([name]) => name)];
    const names = [wholeTown(), ...picked.filter((name) => !known.includes(name)), ...found.map(([name]) => name)].filter(Boolean);
    // The same buttons stay in place, so that the focus and the scrolling do too.
    if (names.join("\n") !== [...chips.children].map((chip) => chip.textContent).join("\n")) {
      chips.replaceChildren(...names.map((name) => element("button", { type: "button", onclick: () => toggle(name) }, name)));
    }
    for (const chip of chips.children) chip.setAttribute("aria-pressed", picked.includes(chip.textContent));
    add.disabled = !wanted;
    typed.placeholder = say("desk.districtExample");
  }

  typed.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || event.keyCode === 229) return; // 229: Safari's IME
    event.preventDefault();
    addTyped();
  };

  return {
    node,
    /** A name that was typed, and is neither added nor a search that led to a pick. */
    forgotten() {
      const wanted = typed.value.trim();
      const isUsed = (name) => name.includes(wanted) || districts().some(([each, kana]) => each === name && kana.startsWith(katakana(wanted)));
      return !node.hidden && wanted && !picked.some(isUsed) ? wanted : null;
    },
    clear: () => (typed.value = ""),
    /** With null it is hidden. */
    show(places) {
      node.hidden = !places;
      picked = places ?? [];
      draw();
    },
    setTowns(all, issuer) {
      towns = all;
      town.replaceChildren(...all.map(({ name }) => element("option", {}, name)));
      town.selectedIndex = Math.max(0, all.findIndex(({ name }) => issuer?.includes(name)));
      townField.hidden = all.length < 2;
      draw();
    },
  };
}
