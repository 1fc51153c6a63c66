import { element } from "./dom.js";

const words = await (await fetch("words.json")).json();
const LANGUAGES = ["en", "ja"]; // the order of each pair in words.json

export let language = localStorage.language ?? (navigator.language.startsWith("ja") ? "ja" : "en");

/** The words for `key`, with {} filled in. A key that has none is shown as it is. */
export function say(key, value = "") {
  const text = words[key]?.[LANGUAGES.indexOf(language)] ?? key.split(".").pop();
  return text.replace("{}", () => value);
}

export const errorText = (error) => (error ? `${say(`error.${error.code}`)}: ${error.message}` : "");

/** An element whose text follows the language. */
export function labelled(tag, key, properties = {}) {
  const made = element(tag, properties, say(key));
  made.dataset.say = key;
  return made;
}

export function translatePage() {
  document.documentElement.lang = language;
  for (const node of document.querySelectorAll("[data-say]")) {
    node.textContent = say(node.dataset.say);
  }
}

export function switchLanguage() {
  language = localStorage.language = language === "ja" ? "en" : "ja";
  translatePage();
}
