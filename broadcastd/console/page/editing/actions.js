// A double click or a held key is one action, whatever has come under the pointer or the focus since.

const EDITS = ":is(#schedule, #readings, #edits, #word-dialog, #question-dialog) :is(button, input)";

let isBusy = false;
let beganAnEdit = false; // the first click or key of this series

/** Returns a handler that does nothing while an earlier action is still waiting for its answer. */
export function action(act) {
  return async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    try {
      await act();
    } finally {
      isBusy = false;
    }
  };
}

function dropRepeat(event, isRepeat, isEdit) {
  if (!isRepeat) beganAnEdit = isEdit;
  else if (beganAnEdit) {
    event.preventDefault();
    event.stopPropagation();
  }
}

function click(event) {
  if (event.detail) dropRepeat(event, event.detail > 1, Boolean(event.target.closest("button")?.matches(EDITS)));
}

function pressKey(event) {
  if (event.key === "Enter") dropRepeat(event, event.repeat, event.target.matches(EDITS));
}

document.addEventListener("click", click, true);
document.addEventListener("keydown", pressKey, true);
