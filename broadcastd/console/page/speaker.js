// Sound in this browser only. One thing plays at a time, and its button shows as pressed.

const audio = new Audio();
let finish = null;

/**
 * Plays the URL, or stops it if this button is the one that is playing.
 * Resolves to true at its end, false if it cannot be played, and null if it is stopped.
 */
export function play(button, url) {
  const wasPlaying = button.ariaPressed === "true";
  stopPlaying();
  if (wasPlaying) return Promise.resolve(null);
  button.ariaPressed = button.ariaBusy = "true";
  return new Promise((resolve) => {
    const mine = (finish = (result) => {
      finish = null;
      button.ariaPressed = button.ariaBusy = "false";
      resolve(result);
    });
    audio.src = url;
    audio.onended = () => finish?.(true);
    audio.play().then(
      () => (button.ariaBusy = "false"),
      () => finish === mine && finish(false),
    );
  });
}

export function stopPlaying() {
  audio.pause();
  finish?.(null);
}
