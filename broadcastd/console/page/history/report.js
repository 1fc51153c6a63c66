// Saves a month's report, in the page's language.

import { byId, element } from "../dom.js";
import { errorText, labelled, language, learnTranslations } from "../language.js";

const KEEP_MS = 60_000; // the browser needs the file's URL until it has saved it

let isMaking = false;

export function offerReportOf(month) {
  byId("report-month").value = month;
}

async function save(format) {
  if (isMaking) return;
  isMaking = true;
  byId("report-note").replaceChildren(labelled("span", "report.making"));
  const error = await download(byId("report-month").value, format).catch(() => ({ code: "unanswered", message: "" }));
  byId("report-note").textContent = errorText(error);
  isMaking = false;
}

/** Resolves to the refusal, if there is one. */
async function download(month, format) {
  const query = new URLSearchParams({ month, format, language });
  const response = await fetch(`api/report?${query}`, { headers: { "X-Translations": "ja" } });
  if (!response.ok) return learnTranslations(await response.json()).error;
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: `report-${month}.${format}` }).click();
  setTimeout(URL.revokeObjectURL, KEEP_MS, href);
}

for (const format of ["csv", "html"]) byId(`report-${format}`).onclick = () => save(format);
