// Past slots: a day's logs, each under its name. The list follows the daemon while it is shown.

import { send } from "./daemon.js";
import { byId, dayOf, element, timeOf, write } from "./dom.js";
import { alertNames, programmeName } from "./history/names.js";
import { recordOf } from "./history/record.js";
import { offerReportOf } from "./history/report.js";
import { oneTabStop } from "./keyboard.js";
import { addWords, errorText, language, say } from "./language.js";

await addWords("history/words.json");

const POLL_MS = 1000;
const LATE_MS = 50;

const list = byId("past");
let rows = new Map(); // by the log's id. A row stays in place, so that its aircheck plays on
let today;
let chosen = null; // null follows the station's day past midnight
let asked = { view: null, at: 0, isAnswered: true };

export function showHistory(status) {
  today = dayOf(status.now);
  if (byId("slots").offsetParent === null) return;
  const view = `${chosen ?? today} ${language}`;
  const isDue = asked.isAnswered && performance.now() - asked.at >= POLL_MS;
  if (view !== asked.view || isDue) refresh();
}

async function refresh() {
  const day = chosen ?? today;
  if (!asked.view?.startsWith(day)) {
    if (byId("past-day").value !== day) byId("past-day").value = day;
    offerReportOf(day.slice(0, 7));
  }
  const request = (asked = { view: `${day} ${language}`, at: performance.now(), isAnswered: false });
  const { slots = [], notice_log: notices, error } = await send("slots", { day });
  request.isAnswered = true;
  if (request !== asked) return;
  const logs = [...slots, ...(notices ? [{ ...notices, isOfNotices: true }] : [])];
  write("past-note", error ? errorText(error) : logs.length ? "" : say("past.none"));
  if (error && list.dataset.day === day) return; // what is shown is still true
  list.dataset.day = day;
  showRows(logs);
}

function showRows(logs) {
  const old = rows;
  rows = new Map(logs.map((log) => [log.id, old.get(log.id) ?? newRow()]));
  for (const [id, row] of old) if (!rows.has(id)) row.node.remove();
  logs.forEach((log, at) => {
    const row = rows.get(log.id);
    if (!row.node.isConnected) list.insertBefore(row.node, list.children[at] ?? null);
    row.show(log);
  });
}

function newRow() {
  const summary = element("summary");
  const node = element("details", {}, summary);
  let [latest, shown, record] = [];
  node.ontoggle = () => {
    record?.node.remove();
    record = node.open ? recordOf() : null;
    if (record) node.append(record.node);
    record?.show(latest);
  };
  function show(log) {
    latest = log;
    record?.show(log);
    const key = JSON.stringify([{ ...log, bytes: 0 }, language, isOutputLost()]);
    if (key !== shown) summary.replaceChildren(...headingOf(log).filter(Boolean));
    shown = key;
  }
  return { node, show };
}

const isOutputLost = () => document.body.dataset.state === "silent";

function headingOf(log) {
  if (log.isOfNotices) return [element("strong", {}, say("past.notices"))];
  const tag = (text, style = "") => element("span", { className: `tag ${style}` }, text);
  const [isBreakIn, isLive] = [log.id.includes("-break-in"), log.outcome === "on_air"];
  const outcome = isLive && isOutputLost() ? "state.silent" : `outcome.${log.outcome}`;
  const hasEnd = log.ends_at && !(isBreakIn && isLive); // a break-in has no set end
  const start = log.starts_at ?? "";
  const isMoved = start && dayOf(start) !== list.dataset.day;
  const times = `${isMoved ? `${dayOf(start)} ` : ""}${timeOf(start)} – ${hasEnd ? timeOf(log.ends_at) : ""}`;
  const alerts = alertNames(log.alerts);
  const milliseconds = Math.round(1000 * log.end_error);
  return [
    element("time", {}, times),
    element("strong", {}, isBreakIn ? alerts || say("past.breakIn") : programmeName(log.programme)),
    tag(say(outcome), { "outcome.on_air": "live", "outcome.aired": "" }[outcome] ?? "warning"),
    log.off_air && tag(say("past.offAir", log.off_air), "warning"),
    log.practice && tag(say("practice"), "warning"),
    log.id.includes("-hand") && tag(say("past.byHand")),
    !isBreakIn && alerts && tag(`${say("past.breakIn")}: ${alerts}`, "warning"),
    Math.abs(milliseconds) > LATE_MS && tag(say("endError", milliseconds), "warning"),
    log.dropped && tag(say("past.dropped", log.dropped), "warning"),
    log.underruns && tag(say("underruns", log.underruns), "warning"),
  ];
}

function choose(day) {
  chosen = day === today ? null : day;
  if (today) refresh();
}

function step(days) {
  if (today) choose(dayOf(new Date(Date.parse(chosen ?? today) + days * 86_400_000).toISOString()));
}

byId("past-day").onchange = ({ target }) => target.validity.valid && choose(target.value);
byId("past-before").onclick = () => step(-1);
byId("past-after").onclick = () => step(1);
byId("past-today").onclick = () => choose(today);
oneTabStop(list, "summary, td button");
