// Waiting.

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Waits long enough that someone who is still typing has pressed the next key. */
export const typingPause = () => sleep(120);
