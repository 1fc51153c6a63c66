// Runs from a plain folder, so it is no module and fetches nothing.
const element = (id) => document.getElementById(id);
const choices = document.querySelectorAll("#pair button, #scale button");
const store = `listening-test-${TRIALS.test}`;
const sitting = JSON.parse(localStorage.getItem(store)) ?? newSitting();

function shuffled(list) {
  return list.map((each) => [Math.random(), each]).sort(([a], [b]) => a - b).map(([, each]) => each);
}

// Each listener gets another order: first the pairs, then the single clips.
function newSitting() {
  const listener = Math.random().toString(36).slice(2, 12);
  return {
    trials: [...shuffled(TRIALS.pairs).map(shuffled), ...shuffled(TRIALS.clips).map((c) => [c])],
    next: 0,
    answers: { version: 1, test: TRIALS.test, listener, preferred: [], ratings: {} },
  };
}

function show() {
  const clips = sitting.trials[sitting.next];
  Object.assign(element("progress"), { max: sitting.trials.length, value: sitting.next });
  element("trial").hidden = !clips;
  element("done").hidden = Boolean(clips);
  element("pair").hidden = clips?.length !== 2;
  element("scale").hidden = clips?.length !== 1;
  element("state").textContent = `${sitting.next + 1} / ${sitting.trials.length}`;
  element("play").disabled = false;
  choices.forEach((button) => (button.disabled = true));
}

function hear(clip) {
  return new Promise((ended, failed) => {
    const audio = Object.assign(new Audio(`clips/${clip}.wav`), { onended: ended, onerror: failed });
    audio.play().catch(failed);
  });
}

element("play").onclick = async () => {
  const clips = sitting.trials[sitting.next];
  element("play").disabled = true;
  try {
    for (const [index, clip] of clips.entries()) {
      element("state").textContent = `▶ ${clips.length === 2 ? "AB"[index] : ""}`;
      await hear(clip);
      await new Promise((rested) => setTimeout(rested, 400));
    }
    element("state").textContent = "";
    choices.forEach((button) => (button.disabled = false));
  } catch {
    element("state").textContent = "再生できません。フォルダ全体を展開してください。 Cannot play: unpack the whole folder.";
    element("play").disabled = false;
  }
};

for (const button of choices) {
  button.onclick = () => {
    const clips = sitting.trials[sitting.next++];
    if (clips.length === 2) sitting.answers.preferred.push(clips[button.value]);
    else sitting.answers.ratings[clips[0]] = Number(button.value);
    localStorage.setItem(store, JSON.stringify(sitting));
    show();
  };
}

element("save").onclick = () => {
  const file = new Blob([JSON.stringify(sitting.answers)], { type: "application/json" });
  const link = { href: URL.createObjectURL(file), download: `answers-${sitting.answers.listener}.json` };
  Object.assign(document.createElement("a"), link).click();
};

show();
