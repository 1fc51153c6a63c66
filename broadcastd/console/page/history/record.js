// An open row of the past slots: its aircheck, and its as-run log.

import { send } from "../daemon.js";
import { element, timeOf } from "../dom.js";
import { errorText, language, localised, say } from "../language.js";
import { alertNames, programmeName } from "./names.js";

const ROUTINE_EVENTS = ["slot", "started", "sentence", "command", "sound", "finished", "call"];
const isShown = (event) => event.event !== "call_end" && event.programme !== "break-in";

/** `show` takes the log's entry in the list, and fetches the log again if that has changed. */
export function recordOf() {
  const audio = element("audio", { controls: true, preload: "metadata", hidden: true });
  const [table, problem] = [element("table"), element("p", { className: "empty", hidden: true })];
  let [shown, lines] = [null, new Map()];

  async function show(log) {
    const key = JSON.stringify([log, language]);
    if (key === shown) return;
    shown = key;
    const { events, error } = await send("as-run", { slot: log.id });
    if (key !== shown) return;
    problem.hidden = !error;
    problem.textContent = errorText(error);
    if (error) return void (shown = null); // the next poll tries again
    showAircheck(log);
    showLines(events, log);
  }

  function showAircheck(log) {
    audio.hidden = !log.aircheck;
    // It grows while its slot is on air, so it is loaded again once that is over.
    if (log.aircheck && audio.paused && audio.dataset.outcome !== log.outcome) {
      audio.dataset.outcome = log.outcome;
      audio.src = `api/airchecks/${encodeURIComponent(log.id)}`;
    }
  }

  function hear(seconds) {
    if (seconds >= audio.duration) audio.load();
    audio.currentTime = Math.max(0, seconds);
    audio.play().catch(() => {}); // its own controls show that it failed
  }

  /** A line that has not changed is left in place, and so keeps the focus. */
  function showLines(events, log) {
    const old = lines;
    lines = new Map();
    // A sentence is logged when it is over, and belongs where it began.
    events.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
    for (const event of events.filter(isShown)) {
      const key = JSON.stringify([event, language, Boolean(log.aircheck)]);
      const seconds = (Date.parse(event.at) - Date.parse(log.starts_at)) / 1000;
      lines.set(key, old.get(key) ?? lineOf(event, log.aircheck && (() => hear(seconds))));
    }
    for (const [key, line] of old) if (!lines.has(key)) line.remove();
    [...lines.values()].forEach((line, at) => line.isConnected || table.insertBefore(line, table.children[at] ?? null));
  }

  return { node: element("div", {}, audio, problem, table), show };
}

function lineOf(event, hear) {
  const time = timeOf(String(event.at));
  const when = hear ? element("button", { className: "quiet", title: say("hearFrom"), onclick: hear }, time) : time;
  const isOfNotice = event.event === "notice";
  const what = say(isOfNotice ? `past.action.${event.action}` : `event.${event.event}`);
  const words = (isOfNotice ? noticeWords(event) : eventWords(event)).filter(Boolean).join(" ");
  const cells = [when, what, words].map((cell) => element("td", {}, cell));
  return element("tr", { className: isRoutine(event) ? "" : "unusual" }, ...cells);
}

function isRoutine(event) {
  if (event.event === "notice") return event.action !== "refused";
  if (event.cut || event.unsent) return false;
  return ROUTINE_EVENTS.includes(event.event) || (event.event === "credit" && !event.why);
}

const aside = (key) => say("aside", say(key));

function eventWords(event) {
  const isRound = event.event === "break_in" || event.event === "break_in_end";
  return [
    event.event === "slot" && event.programme && programmeName(event.programme),
    alertNames(event.alerts ?? (isRound ? [event] : [])),
    event.credit && say(`credit.${event.credit}`),
    event.command && say(`past.command.${event.command}`),
    event.text,
    event.file,
    ...["cut", "repeat", "unsent"].filter((mark) => event[mark]).map(aside),
    event.time,
    localised(event.message),
    event.device,
    event.outcome && say(`outcome.${event.outcome}`),
    event.why && aside(`why.${event.why}`),
    event.event === "fill" && say(event.on ? "begins" : "ends"),
  ];
}

function noticeWords(event) {
  return [
    event.drill && aside("past.drill"),
    event.level && say("past.level", event.level),
    event.issuer,
    event.text ?? event.id,
    event.file,
    localised(event.message),
    event.via && aside(`past.via.${event.via}`),
  ];
}
