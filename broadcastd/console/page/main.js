import { showAirChain } from "./air-chain.js";
import { showAlarms } from "./alarms.js";
import "./announce.js";
import { showBreakIn } from "./break-in.js";
import { loadChart, showChart } from "./chart.js";
import { showControls } from "./controls.js";
import { follow, signIn } from "./daemon.js";
import { openDesk } from "./desk/desk.js";
import { byId, write } from "./dom.js";
import { oneTabStop } from "./keyboard.js";
import { errorText, localised, say, switchLanguage, translatePage } from "./language.js";
import "./limits.js";
import { showStatus } from "./status.js";
import { showTabs } from "./tabs.js";
import { showConflicts } from "./editing/conflicts.js";
import { showMonthlyTest } from "./editing/monthly-test.js";
import { showCorrections } from "./editing/readings.js";
import { showSchedule, showToday } from "./editing/schedule.js";
import { showLastEdit } from "./editing/settings.js";
import { loadScript, showScript } from "./script.js";
import { showHistory } from "./history.js";

let loaded; // the programme whose script and chart were asked for

function show(status, cause) {
  showCause(cause);
  showStatus(status);
  showAlarms(status);
  showControls(status);
  showBreakIn(status);
  showAirChain(status);
  if (!status) {
    loaded = undefined;
    return;
  }
  if (status.programme !== loaded) load(status);
  showTabs(status);
  showScript(status);
  showChart();
  showHistory(status);
  showToday(status);
  byId("remaking").hidden = !status.preparing;
}

/** Why there is no status, when that is something to put right in a proxy or in the settings. */
function showCause(cause) {
  const known = cause && cause.code !== "unanswered";
  write("lost-cause", known ? `${say(`error.${cause.code}`)} ${localised(cause.message)}` : "");
}

async function load({ programme, has_chart: hasChart }) {
  loaded = programme;
  const answered = await Promise.all([loadScript(), loadChart(hasChart && programme)]);
  if (answered.includes(false)) loaded = undefined; // the next status tries again
}

function askForToken() {
  const dialog = byId("sign-in");
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = resolve;
    dialog.onsubmit = async (event) => {
      event.preventDefault();
      const { ok, error } = await signIn(byId("token").value);
      byId("token").value = "";
      write("wrong-token", error?.code === "token_needed" ? say("wrongToken") : errorText(error));
      if (ok) dialog.close();
    };
  });
}

const redrawDesk = openDesk(byId("desk"));
oneTabStop(byId("script"), "li > button", { rows: "li", start: () => byId("script").querySelector("[aria-current] > button") });
byId("language").onclick = () => {
  switchLanguage();
  for (const redraw of [showSchedule, showMonthlyTest, showCorrections, showConflicts, showLastEdit, redrawDesk]) {
    redraw();
  }
};
translatePage();
showControls(null);
follow(show, askForToken);
