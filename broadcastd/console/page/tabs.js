// The tabs of the side pane. Each opens as it takes the focus.

import { byId } from "./dom.js";
import { refreshSettings } from "./editing/settings.js";
import { oneTabStop } from "./keyboard.js";

const tabs = [...byId("tabs").children];

export function showTabs(status) {
  byId("chart-tab").hidden = !status.has_chart;
  if (tabs.find((tab) => tab.ariaSelected === "true").hidden) open(tabs.find((tab) => !tab.hidden));
}

function open(tab) {
  if (tab.classList.contains("edits")) refreshSettings();
  tabs.forEach((each) => (each.ariaSelected = each === tab));
  byId("side-pane").dataset.tab = tab.id;
}

for (const tab of tabs) {
  const panel = byId(tab.getAttribute("aria-controls"));
  panel.role = "tabpanel";
  panel.setAttribute("aria-labelledby", tab.id);
  tab.onclick = () => open(tab);
  tab.onfocus = () => tab.matches(":focus-visible") && open(tab); // by a key; a click opens it once
}
open(tabs[0]);
oneTabStop(byId("tabs"), "[role=tab]", { start: () => tabs.find((tab) => tab.ariaSelected === "true") });
