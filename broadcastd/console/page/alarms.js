// What is wrong: the alarms, the sources that are not current, and the loss of the daemon.

import { byId, dayOf, element, onChange, timeOf } from "./dom.js";
import { language, messageElement, say } from "./language.js";

const shortTime = (time) => `${dayOf(time).slice(5)} ${timeOf(time)}`;

export function showAlarms(status) {
  const { alarms = [], sources = [] } = status ?? {};
  const behind = sources.filter(({ current }) => !current);
  byId("lost").hidden = Boolean(status);
  showEach({ alarms, language });
  showSources({ behind, language });
  showTitles(status ? alarms.map(({ code }) => say(`alarm.${code}`)) : [say("lost")]);
}

const showEach = onChange(({ alarms }) => {
  const notices = alarms.map(({ code, message, since }) =>
    element(
      "p",
      { className: "notice" },
      element("strong", {}, say(`alarm.${code}`)),
      messageElement(message),
      element("time", {}, say("since", shortTime(since))),
    ),
  );
  byId("alarms").replaceChildren(...notices);
});

const showSources = onChange(({ behind }) => {
  const named = behind.map(({ name, checked_at: at }) =>
    element("span", {}, say(`source.${name}`), say("aside", at ? say("lastAnswer", shortTime(at)) : say("noAnswer"))),
  );
  byId("sources").hidden = !behind.length;
  byId("sources").replaceChildren(element("strong", {}, say("notCurrent")), ...named);
});

/** Where the page scrolls, this bar stays on the screen and leads to the alarms. */
const showTitles = onChange((titles) => {
  byId("alarm-bar").hidden = !titles.length;
  byId("alarm-bar").replaceChildren(...titles.map((title) => element("strong", {}, title)));
});

// The page ends above the bar, however many lines that has.
new ResizeObserver(() => {
  document.documentElement.style.setProperty("--alarm-bar", `${byId("alarm-bar").offsetHeight}px`);
}).observe(byId("alarm-bar"));
