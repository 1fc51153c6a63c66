import { element } from "./dom.js";

const words = await (await fetch("words.json")).json();
const LANGUAGES = ["en", "ja"]; // the order of each pair in words.json

export let language = localStorage.language ?? document.documentElement.dataset.firstLanguage ?? (navigator.language.startsWith("ja") ? "ja" : "en");

/** For a part that keeps its words in a file of its own. */
export const addWords = async (url) => Object.assign(words, await (await fetch(url)).json());

/** The words for `key`, with {} filled in. A key that has none is shown as it is. */
export function say(key, value = "") {
  const text = words[key]?.[LANGUAGES.indexOf(language)] ?? key.split(".").pop();
  return text.replace("{}", () => value);
}

const japanese = new Map(); // the daemon's messages, as its replies have translated them
const MAX_MESSAGES = 5000;

/** Notes the translations that came with a reply, and returns the reply without them. */
export function learnTranslations({ japanese: pairs = {}, ...reply }) {
  for (const [english, translation] of Object.entries(pairs)) {
    japanese.delete(english);
    japanese.set(english, translation);
    if (japanese.size > MAX_MESSAGES) japanese.delete(japanese.keys().next().value);
  }
  return reply;
}

/** A message from the daemon, in the page's language. */
export const localised = (message) => (language === "ja" && japanese.get(message)) || message;

/** An element with such a message, which follows the language. */
export function messageElement(message) {
  const made = element("span", {}, localised(message));
  made.dataset.message = message;
  return made;
}

/** A refusal's code is never shown as it is. */
export const errorTitle = ({ code }) => say(`error.${code}` in words ? `error.${code}` : "error.other");
export const errorText = (error) => (error ? [errorTitle(error), localised(error.message)].filter(Boolean).join(say("colon")) : "");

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
  for (const node of document.querySelectorAll("[data-label]")) {
    node.ariaLabel = say(node.dataset.label);
  }
  for (const node of document.querySelectorAll("[data-message]")) {
    node.textContent = localised(node.dataset.message);
  }
}

export function switchLanguage() {
  language = localStorage.language = language === "ja" ? "en" : "ja";
  translatePage();
}
