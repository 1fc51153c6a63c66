// The desk for notices, as the console and the town hall's page both have it: list, form and review.

import { element } from "../dom.js";
import { say } from "../language.js";
import { ask, button, causeOf, isUnanswered, problemLine } from "./common.js";
import { noticeForm } from "./form.js";
import { isLive, noticeList } from "./list.js";
import { noticeReview } from "./review.js";

const POLL_MS = 2000;

/** Fills `root`, and follows the daemon while that is shown. Returns a function that redraws it. */
export function openDesk(root, askForToken = null) {
  let latest = { notices: [] };
  let isSetUp = false;
  let [asked, answered] = [0, 0]; // a slow reply must not undo a later one

  const form = noticeForm({
    standingOrders: () => latest.notices.filter((each) => each.level && isLive(each)),
    onCancel: () => turnTo(home),
    onReview(notice, lifts) {
      review.open(notice, lifts);
      turnTo(review.node);
    },
  });
  const review = noticeReview({
    onBack: () => turnTo(form.node),
    onSent() {
      form.clear();
      turnTo(home);
      sent.textContent = say("desk.sent");
      refresh();
    },
  });
  const inForm = (fill) => (notice) => {
    fill(notice);
    turnTo(form.node);
  };
  const list = noticeList({ onCorrect: inForm(form.correct), onLift: inForm(form.lift), onEnded: refresh });
  const lost = problemLine("desk-lost");
  const sent = element("p", { id: "desk-sent", role: "status" });
  const home = element("section", { className: "stack" }, sent, button("new", inForm(form.clear), { id: "desk-new", className: "main" }), list.node);
  root.append(lost, home, form.node, review.node);
  if (form.hasDraft()) turnTo(form.node);

  function turnTo(view) {
    for (const each of [home, form.node, review.node]) each.hidden = each !== view;
    sent.textContent = "";
    view.querySelector("h2[tabindex]")?.focus({ preventScroll: true });
    root.scrollTop = 0;
    if (root.getBoundingClientRect().top < 0) root.scrollIntoView();
  }

  async function refresh() {
    const mine = ++asked;
    const reply = await ask("list");
    if (mine < answered) return reply;
    answered = mine;
    const cause = reply.ok ? "" : isUnanswered(reply.error) ? say("desk.lost") : causeOf(reply.error);
    if (lost.textContent !== cause) lost.textContent = cause;
    if (reply.ok) list.show((latest = reply).notices, reply.now);
    return reply;
  }

  async function setUp() {
    const reply = await ask("setup");
    if ((isSetUp = reply.ok)) form.setUp(reply);
  }

  async function follow() {
    for (;;) {
      const isShown = root.offsetParent !== null && !document.hidden;
      const { error } = isShown ? await refresh() : {};
      if (askForToken && error?.code === "token_needed") {
        lost.textContent = "";
        await askForToken();
        continue;
      }
      if (isShown && !error && !isSetUp) await setUp();
      await new Promise((resolve) => setTimeout(resolve, isShown ? POLL_MS : POLL_MS / 10));
    }
  }

  follow();
  return () => {
    form.draw();
    review.draw();
    if (latest.now) list.show(latest.notices, latest.now);
  };
}
