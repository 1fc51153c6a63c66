// Writing a notice: a new one, a correction, or the lifting of an order.

import { element } from "../dom.js";
import { say } from "../language.js";
import { badges, button, field, problemLine, words } from "./common.js";
import { districtPicker } from "./districts.js";
import { MODELS, blankIn, isUnedited, liftingOf, placesIn, shelterIn, withPlaces, withShelter } from "./models.js";
import { MAX_CHARACTERS } from "./preview.js";

const DRAFT = `draft ${location.pathname}`; // a phone may load the page again after a call

/** `standingOrders` gives those that could be lifted. */
export function noticeForm({ onReview, onCancel, standingOrders }) {
  let model = null;
  let target = null; // the notice that this one replaces
  let isFixed = false; // the target was chosen in the list, so only some models fit

  const input = (id, properties) => element("input", { id: `desk-${id}`, autocomplete: "off", ...properties });
  const inputs = {
    text: element("textarea", { id: "desk-text", lang: "ja", rows: 7 }),
    from: input("from", { type: "datetime-local" }),
    until: input("until", { type: "datetime-local" }),
    every: input("every", { type: "number", min: 1, step: "any", inputMode: "numeric" }),
    issuer: input("issuer", { lang: "ja" }),
  };
  const { text } = inputs;
  const drill = input("drill", { type: "checkbox" });
  const shelter = input("shelter-name", { lang: "ja" });
  const picker = districtPicker((places) => setText(withPlaces(text.value, places)));
  const models = Object.keys(MODELS).map((name) =>
    button(`model.${name}`, () => choose(name), { id: `desk-${name}`, className: name, value: name }),
  );
  const heading = element("h2", { tabIndex: -1 });
  const replaced = element("div", { id: "desk-replaced" });
  const count = element("small", { className: "count" });
  const problem = problemLine("desk-form-problem");
  const [shelterField, everyField, issuerField] = [field("shelter", shelter), field("every", inputs.every), field("issuer", inputs.issuer)];
  const times = element("details", {}, words("summary", "times"), field("from", inputs.from), field("until", inputs.until), everyField, words("small", "timesAdvice"));
  const body = element(
    "div",
    { className: "stack" },
    picker.node,
    shelterField,
    element("div", {}, field("text", text), count),
    issuerField,
    element("label", { className: "tick" }, drill, words("span", "drill")),
    times,
    problem,
    words("button", "review", { id: "desk-review", className: "main" }),
  );
  const node = element(
    "form",
    { id: "desk-form", className: "stack", noValidate: true, hidden: true },
    heading,
    element("div", { className: "models" }, ...models),
    replaced,
    body,
    button("cancel", cancel, { id: "desk-cancel" }),
  );
  issuerField.hidden = true;

  const level = () => MODELS[model]?.level;
  const isLifting = () => model === "lifting";
  const wouldLoseWords = () => !isUnedited(text.value) && !(isLifting() && target && text.value === liftingOf(target));

  /** A correction keeps its kind: without a level, it would lift the order that it replaces. */
  function fits(name) {
    if (!isFixed) return true;
    return Boolean(target.level) && !isLifting() && Boolean(MODELS[name].level);
  }

  function choose(name) {
    if (name === model || (wouldLoseWords() && !confirm(say("desk.loseWords")))) return;
    const places = model === "free" ? null : placesIn(text.value);
    if (!isFixed && target) [target, drill.checked] = [null, false];
    model = name;
    setText(withPlaces(MODELS[name].text, places ?? []));
    if (isLifting() && standingOrders().length === 1) lift(standingOrders()[0]);
  }

  function lift(order) {
    [model, target, drill.checked] = ["lifting", order, order.drill];
    setText(liftingOf(order));
  }

  function setText(value) {
    text.value = value;
    draw();
  }

  function draw() {
    heading.textContent = say(!isFixed ? "desk.choose" : isLifting() ? "desk.liftTitle" : "desk.correctTitle");
    for (const each of models) {
      each.hidden = !fits(each.value);
      each.setAttribute("aria-pressed", each.value === model);
    }
    replaced.replaceChildren(...aboutTarget());
    body.hidden = !model || (isLifting() && !target);
    // A lifting ends the whole order, so it offers no choice of districts.
    picker.show(level() || model === "shelter" ? placesIn(text.value) : null);
    shelterField.hidden = model !== "shelter" || shelterIn(text.value) === null;
    if (document.activeElement !== shelter) shelter.value = shelterIn(text.value) ?? "";
    everyField.hidden = !level();
    times.hidden = isLifting();
    drill.disabled = Boolean(target);
    count.textContent = `${[...text.value].length} / ${MAX_CHARACTERS}`;
    problem.textContent = "";
    keep();
  }

  function aboutTarget() {
    const quoted = (notice) => [...badges(notice), element("span", { className: "quoted", lang: "ja" }, notice.text)];
    if (target) {
      const advice = isLifting() ? "liftAdvice" : target.level ? "correctOrderAdvice" : "correctAdvice";
      return [element("div", { className: "card" }, ...quoted(target)), words("small", advice)];
    }
    if (!isLifting()) return [];
    const choices = standingOrders().map((order) =>
      element("button", { type: "button", className: "card", onclick: () => lift(order) }, ...quoted(order)),
    );
    return [words("p", choices.length ? "whichOrder" : "noOrder"), ...choices];
  }

  function fault() {
    if (!text.value.trim()) return say("desk.noText");
    if (blankIn(text.value)) return say("desk.blank", blankIn(text.value));
    if (picker.forgotten()) return say("desk.notAdded", picker.forgotten());
    if ([...text.value].length > MAX_CHARACTERS) return say("desk.tooLong", MAX_CHARACTERS);
    // A date with no time has an empty value, and would pass for no date at all.
    const isHalfTyped = [inputs.from, inputs.until, inputs.every].some((each) => each.validity.badInput);
    return isHalfTyped ? say("desk.halfTyped") : "";
  }

  function notice() {
    const given = (control) => (!isLifting() && control.value) || undefined;
    return {
      text: text.value.trim(),
      level: level(),
      from: given(inputs.from),
      until: given(inputs.until),
      every_minutes: level() && given(inputs.every) ? Number(inputs.every.value) : undefined,
      issuer: (!issuerField.hidden && inputs.issuer.value.trim()) || undefined,
      drill: drill.checked || undefined,
      replaces: target?.id,
    };
  }

  function keep() {
    const values = Object.fromEntries(Object.entries(inputs).map(([name, each]) => [name, each.value]));
    if (model) sessionStorage[DRAFT] = JSON.stringify({ model, target, isFixed, drill: drill.checked, ...values });
    else delete sessionStorage[DRAFT];
  }

  function load(draft) {
    ({ model = null, target = null, isFixed = false } = draft);
    for (const [name, each] of Object.entries(inputs)) each.value = draft[name] ?? "";
    drill.checked = Boolean(draft.drill);
    times.open = Boolean(draft.from || draft.until);
    picker.clear();
    draw();
  }

  function cancel() {
    load({});
    onCancel();
  }

  node.oninput = ({ target: control }) => {
    if (control === shelter) text.value = withShelter(text.value, shelter.value.trim());
    draw();
  };
  node.onsubmit = (event) => {
    event.preventDefault();
    problem.textContent = fault();
    if (!problem.textContent) onReview(notice(), isLifting());
  };
  load(JSON.parse(sessionStorage[DRAFT] ?? "{}"));

  return {
    node,
    draw,
    hasDraft: () => Boolean(model),
    clear: () => load({}),
    correct(old) {
      const minutes = (time) => time?.slice(0, 16);
      load({
        model: old.level ? `level${old.level}` : "free",
        target: old,
        isFixed: true,
        text: old.text,
        drill: old.drill,
        issuer: old.issuer,
        from: old.state === "waiting" ? minutes(old.from) : "",
        until: minutes(old.until),
        every: old.every_minutes,
      });
    },
    lift: (order) => load({ model: "lifting", target: order, isFixed: true, text: liftingOf(order), drill: order.drill, issuer: order.issuer }),
    setUp({ towns, issuer, may_name_issuer: mayNameIssuer }) {
      picker.setTowns(towns, issuer);
      issuerField.hidden = !mayNameIssuer;
      inputs.issuer.placeholder = issuer ?? "";
    },
  };
}
