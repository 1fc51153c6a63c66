// The link to the daemon: commands out, status in.

import { learnTranslations } from "./language.js";

const SILENCE_MS = 2000; // ten missed updates
const RETRY_MS = 500;
const ANSWER_MS = 10000;
const UNANSWERED = { ok: false, error: { code: "unanswered", message: "" } };

/** Always resolves to a reply, as the control socket would give it. */
export async function request(path, options) {
  try {
    const headers = { ...options?.headers, "X-Translations": "ja" };
    return learnTranslations(await (await fetch(path, { ...options, headers })).json());
  } catch {
    return UNANSWERED;
  }
}

export function post(path, body, timeoutMs = ANSWER_MS) {
  return request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  });
}

export const send = (command, values, timeoutMs) => post("api/command", { command, ...values }, timeoutMs);
/** Names a sending before the daemon has answered it. */
export const newKey = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
export const signIn = (token) => post("api/session", { token });

/** Calls `onStatus` for ever. When the daemon is lost it passes null, and the cause if known. */
export async function follow(onStatus, askForToken) {
  for (;;) {
    const reply = await send("status");
    if (reply.error?.code === "token_needed") {
      await askForToken();
      continue;
    }
    const heard = reply.ok && (await listen(onStatus));
    // If commands get through and the live status does not, something in between drops WebSockets.
    const blocked = reply.ok && !heard && (await send("status")).ok;
    onStatus(null, blocked ? { code: "no_websocket", message: "" } : reply.error);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Ends when the socket closes, or falls silent as when a cable is pulled. True if it was heard. */
function listen(onStatus) {
  return new Promise((resolve) => {
    const socket = new WebSocket(new URL("api/live?translations=ja", location).href.replace("http", "ws"));
    let heard = false;
    const giveUp = () => {
      socket.onmessage = socket.onclose = null;
      socket.close();
      resolve(heard);
    };
    let timer = setTimeout(giveUp, SILENCE_MS);
    socket.onclose = giveUp;
    socket.onmessage = ({ data }) => {
      clearTimeout(timer);
      timer = setTimeout(giveUp, SILENCE_MS);
      heard = true;
      onStatus(learnTranslations(JSON.parse(data)));
    };
  });
}
