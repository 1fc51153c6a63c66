// An operator's own announcement: its reading as it is typed, its sound, and sending it.

import { showRefusal } from "./controls.js";
import { newKey, post, send } from "./daemon.js";
import { MAX_CHARACTERS, PREVIEW_MS, showReading, soundUrl } from "./desk/preview.js";
import { byId, write } from "./dom.js";
import { errorText, labelled, localised, say } from "./language.js";
import { play, stopPlaying } from "./speaker.js";

const REPLY_MS = 60000; // the daemon answers once the words are ready for air
const READ_AFTER_MS = 800; // from the last key
const LEGEND = { doubtful: "announceDoubtful", leftOut: "desk.leftOut" };

const dialog = byId("announce-dialog");
const field = byId("announce-text");
const listen = byId("announce-listen");

let draft = null; // {text, sound}; an edit or a close replaces it, so that late replies are dropped
let sending = null; // the key of the announcement that has not been answered
let readings = Promise.resolve(); // one after another, since each takes a process
let readTimer;

const preview = (job, { text }) => post(`api/announcement/${job}`, { text }, PREVIEW_MS);
const showNotes = (...notes) => byId("announce-notes").replaceChildren(...notes);
const showProblem = (error) => write("announce-problem", error?.code === "bad_text" ? localised(error.message) : errorText(error));

function replaceDraft(next) {
  if (listen.ariaPressed === "true") stopPlaying();
  URL.revokeObjectURL(draft?.sound);
  clearTimeout(readTimer);
  listen.ariaBusy = "false";
  draft = next;
}

function edit() {
  const length = [...field.value].length;
  replaceDraft(length <= MAX_CHARACTERS && field.value.trim() ? { text: field.value } : null);
  write("announce-count", `${length} / ${MAX_CHARACTERS}`);
  write("announce-problem", length > MAX_CHARACTERS ? say("desk.tooLong", MAX_CHARACTERS) : "");
  byId("announce-reading").replaceChildren();
  showNotes(...(draft ? [labelled("small", "announceReading")] : []));
  enable();
  const mine = draft;
  if (mine) readTimer = setTimeout(() => (readings = readings.then(() => read(mine))), READ_AFTER_MS);
}

function enable() {
  listen.disabled = !draft;
  byId("announce-now").disabled = !draft || Boolean(sending); // a second press would say it twice
  field.readOnly = Boolean(sending);
}

async function read(mine) {
  const { reading, error } = mine === draft ? await preview("reading", mine) : {};
  if (mine !== draft) return;
  const marks = error ? [] : showReading(byId("announce-reading"), reading);
  showNotes(...marks.map((mark) => labelled("small", LEGEND[mark], { className: mark })));
  if (error) showProblem(error);
}

async function hear() {
  const mine = draft;
  if (listen.ariaBusy === "true") return;
  if (!mine.sound) {
    listen.ariaBusy = "true";
    const { mp3, error } = await preview("sound", mine);
    if (mine !== draft) return;
    listen.ariaBusy = "false";
    if (error) return showProblem(error);
    mine.sound = soundUrl(mp3);
  }
  if ((await play(listen, mine.sound)) === false) showProblem({ code: "not_heard", message: "" });
}

async function announce(event) {
  event.preventDefault();
  const key = (sending = newKey());
  enable();
  const { error } = await send("announce", { text: draft.text, key }, REPLY_MS);
  if (sending !== key) {
    // It was cancelled meanwhile, and that request may have overtaken this one.
    if (!error) showRefusal((await send("dismiss", { id: key })).error);
    return;
  }
  sending = null;
  enable();
  showProblem(error);
  if (error) return; // the words stay, to be corrected
  field.value = "";
  dialog.close();
}

/** Cancel and Escape stop the sound here, and withdraw what is on its way to the air. */
function close() {
  if (dialog.open) return; // the event comes late, and it has been opened again
  replaceDraft(null);
  if (sending) send("dismiss", { id: sending });
  sending = null;
}

byId("announce").onclick = () => {
  close();
  edit();
  dialog.showModal();
};
byId("announce-cancel").onclick = () => dialog.close();
field.oninput = edit;
listen.onclick = hear;
dialog.onsubmit = announce;
dialog.onclose = close;
