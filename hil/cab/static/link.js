// The page's link to the bench.

import { $, setText } from "./dom.js";

const POLL_MS = 50;
const LOST_AFTER_MS = 1000;
const NOTICE_MS = 8000;

const commands = { sent: 0, answered: 0, shown: 0 };
let queue = Promise.resolve();
let noticeTimer;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Calls `show` with each new state, and `lost` whenever one does not come in time. It never stops asking. */
export async function watch(begin, show, lost) {
  const get = async (name) => (await fetch(name, { signal: AbortSignal.timeout(5 * LOST_AFTER_MS) })).json();
  let setup;
  for (;;) {
    const watchdog = setTimeout(lost, LOST_AFTER_MS);
    let pause = POLL_MS;
    try {
      if (!setup) await begin((setup = await get("setup")));
      const answered = commands.answered;
      const state = await get("state");
      commands.shown = answered;
      show(state);
    } catch (error) {
      console.warn(error);
      lost();
      pause = LOST_AFTER_MS;
    }
    clearTimeout(watchdog);
    await sleep(pause);
  }
}

/** Whether a command has been sent that the state may not show yet. */
export const isBusy = () => commands.shown < commands.sent;

/** Commands go one at a time, in order. Resolves to whether this one was obeyed. */
export function send(command) {
  commands.sent++;
  queue = queue.then(() => post(command));
  queue.then(() => commands.answered++);
  return queue;
}

async function post(command) {
  try {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, keepalive: true };
    const response = await fetch("command", { ...request, body: JSON.stringify(command) });
    notify(response.ok ? await response.json() : await response.text(), !response.ok);
    return response.ok;
  } catch {
    notify("No connection to the bench", true);
    return false;
  }
}

export function notify(text, isRefusal) {
  if (!text) return;
  const notice = $("#notice");
  setText(notice, text);
  notice.classList.toggle("refusal", isRefusal);
  notice.hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), NOTICE_MS);
}
