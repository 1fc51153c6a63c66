import { post, signIn } from "./daemon.js";
import { causeOf } from "./desk/common.js";
import { openDesk } from "./desk/desk.js";
import { byId, write } from "./dom.js";
import { say, switchLanguage, translatePage } from "./language.js";

function askForToken() {
  const form = byId("sign-in");
  byId("desk-end-dialog")?.close();
  [form.hidden, byId("signed-in").hidden] = [false, true];
  return new Promise((resolve) => {
    form.onsubmit = async (event) => {
      event.preventDefault();
      const { error } = await signIn(byId("token").value);
      write("wrong-token", !error ? "" : error.code === "token_needed" ? say("wrongToken") : causeOf(error));
      if (error) return;
      byId("token").value = "";
      [form.hidden, byId("signed-in").hidden] = [true, false];
      resolve();
    };
  });
}

let redraw;
translatePage();
byId("language").onclick = () => {
  switchLanguage();
  redraw?.();
};
byId("sign-out").onclick = async () => {
  if (confirm(say("signOutQuestion")) && (await post("api/sign-out", {})).ok) location.reload();
};
// Each visit starts the cookie's year again.
if ((await post("api/renew", {})).error?.code === "token_needed") await askForToken();
byId("signed-in").hidden = false;
redraw = openDesk(byId("desk"), askForToken);
