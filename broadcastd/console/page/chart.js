// The chart, with one item highlighted. It is an image, so nothing in it can run.

import { request } from "./daemon.js";
import { byId, write } from "./dom.js";
import { localised, say } from "./language.js";

const MAX_ZOOM = 2.6;
const ZOOM_MARGIN = 150; // in the chart's own points

let layout = null;
let failure = null;
let latestRequest = 0;
let highlighted;

export async function loadChart(programme) {
  const thisRequest = ++latestRequest;
  layout = null;
  failure = programme ? null : { code: "no_bulletin" };
  byId("sheet").hidden = true;
  if (!programme) return true;
  const reply = await request("api/chart");
  if (thisRequest !== latestRequest) return true;
  if (reply.ok) {
    layout = reply.chart;
    byId("picture").src = `api/chart.svg?programme=${encodeURIComponent(programme)}`;
    byId("overlay").setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
    byId("sheet").style.setProperty("--aspect", layout.width / layout.height);
    byId("sheet").hidden = false;
    highlight(highlighted);
  }
  failure = reply.error;
  return failure?.code !== "unanswered";
}

export function showChart() {
  byId("chart-note").hidden = Boolean(layout);
  byId("picture").alt = say("chart");
  const cause = ["chart_failed", "no_matplotlib"].includes(failure?.code) ? ` ${localised(failure.message)}` : "";
  write("chart-note", failure ? say(`error.${failure.code}`) + cause : say("drawing"));
}

/** Highlights the item that has this sentence. */
export function highlight(sentence) {
  highlighted = sentence;
  const item = layout?.items.find(({ sentences }) => sentences.includes(sentence));
  byId("picked").setAttribute("d", item?.outline ?? "");
  byId("sheet").style.transform = item?.outline && byId("zoom").checked ? zoomTransform() : "";
}

function zoomTransform() {
  const box = byId("picked").getBBox();
  const fit = (size, whole) => whole / (size + ZOOM_MARGIN);
  const fitting = Math.min(fit(box.width, layout.width), fit(box.height, layout.height), MAX_ZOOM);
  const zoom = Math.max(1, fitting);
  const limit = 0.5 - 0.5 / zoom; // never past the edge of the sheet
  const shift = (middle, whole) => 100 * Math.max(-limit, Math.min(limit, 0.5 - middle / whole));
  const across = shift(box.x + box.width / 2, layout.width);
  const down = shift(box.y + box.height / 2, layout.height);
  return `scale(${zoom}) translate(${across}%, ${down}%)`;
}

byId("zoom").onchange = () => highlight(highlighted);
