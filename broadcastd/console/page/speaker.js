// Sound in this browser only. One thing plays at a time, and its button shows as pressed.

const audio = new Audio();
let playing = null; // {button, finish}

/**
 * Plays the URL, or stops it if this button is the one that is playing.
 * Resolves to true at its end, false if it cannot be played, and null if it is stopped.
 */
export function play(button, url) {
  return press(button, (finish) => {
    audio.src = url;
    audio.onended = () => finish(true);
    audio.play().then(
      () => (button.ariaBusy = "false"),
      () => finish(false),
    );
  });
}

/** A silence, which can be stopped as a sound can. */
export const hold = (button, milliseconds) => press(button, (finish) => setTimeout(finish, milliseconds, true));

/** With a button, only what that one plays. */
export function stopPlaying(button = playing?.button) {
  if (button !== playing?.button) return;
  audio.pause();
  playing?.finish(null);
}

function press(button, begin) {
  const wasPlaying = button.ariaPressed === "true";
  stopPlaying();
  if (wasPlaying) return Promise.resolve(null);
  button.ariaPressed = button.ariaBusy = "true";
  return new Promise((resolve) => {
    const finish = (result) => {
      if (playing?.finish !== finish) return;
      playing = null;
      button.ariaPressed = button.ariaBusy = "false";
      resolve(result);
    };
    playing = { button, finish };
    begin(finish);
  });
}
