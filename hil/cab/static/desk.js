// The driver's desk. Every control sends scenario keys.

import { $, all, html, onChoice, select, sentence, setAttribute, setText } from "./dom.js";
import { isBusy, notify, send } from "./link.js";

const NOTCH_PERCENT = 20;
const SHORTEST_PRESS_MS = 150; // so that both boards see even a quick tap
const RELEASES = ["none", "left", "right"];

const lever = $("#lever");
const heldKeys = {};
let handsOverTo = [];
let desk = null;
let effort = -100;

export function showDesk(now) {
  if (isBusy()) return;
  desk = now;
  showEffort(desk.effort_percent);
  select($("#modes"), desk.mode);
  select($("#drivers"), desk.driver);
  select($("#release"), RELEASES[desk.manual_release]);
  for (const node of all("[data-held]")) setAttribute(node, "aria-pressed", desk.buttons[node.dataset.held]);
  setAttribute($("#doors"), "aria-pressed", !desk.doors_closed);
  setText($("#doors-label"), desk.doors_closed ? "Open doors" : "Close doors");
}

function showEffort(percent) {
  lever.value = effort = percent;
  setText($("#effort"), percent ? `${percent > 0 ? "Power" : "Brake"} ${Math.abs(percent)}%` : "Coast");
}

/** Whoever was driving is relieved first, which also makes them leave the doors alone. */
function relieve() {
  if (handsOverTo.includes(desk.driver)) send({ keys: { driver: "coast" } });
  desk.driver = "you";
}

function moveLever(percent) {
  const notch = Math.max(-100, Math.min(Math.round(percent / NOTCH_PERCENT) * NOTCH_PERCENT, 100));
  if (!desk || (notch === effort && desk.driver === "you")) return;
  relieve();
  showEffort(notch);
  send({ keys: { effort_percent: notch } });
}

function workDoors() {
  if (!desk) return;
  if (!desk.doors_closed) {
    if (desk.driver !== "you") moveLever(-100);
    send({ keys: { doors_closed: true } });
  } else if (desk.doors_released) send({ keys: { doors_closed: false } });
  else notify("The doors are locked: stop at a platform's mark, or use the manual release", true);
}

/** A button that is down only while it is held. */
function springLoaded(button, key) {
  let down = false;
  let pressedAt = 0;
  let timer;
  const press = () => {
    clearTimeout(timer);
    if (!down) send({ keys: { [key]: true } });
    down = true;
    pressedAt = performance.now();
  };
  const letGo = () => {
    if (down) send({ keys: { [key]: false } });
    down = false;
  };
  const release = () => {
    clearTimeout(timer);
    timer = setTimeout(letGo, pressedAt + SHORTEST_PRESS_MS - performance.now());
  };
  button.addEventListener("pointerdown", (event) => {
    button.setPointerCapture(event.pointerId);
    press();
  });
  button.addEventListener("lostpointercapture", release);
  button.addEventListener("keydown", (event) => activates(event) && press());
  button.addEventListener("keyup", (event) => activates(event) && release());
  for (const leaving of ["blur", "pagehide"]) window.addEventListener(leaving, letGo);
  return { press, release };
}

const repeatingKeys = { arrowup: 1, arrowright: 1, arrowdown: -1, arrowleft: -1 };

export const shortcuts = { c: () => moveLever(0), b: () => moveLever(-100), d: workDoors };

/** A control that was worked with the mouse gives the keyboard back; one reached with Tab keeps it. */
let usesPointer = false;
document.addEventListener("pointerdown", () => (usesPointer = true));
document.addEventListener("change", (event) => usesPointer && event.target.matches("select") && event.target.blur());

const nameOf = (event) => (event.key === " " ? "space" : event.key.toLowerCase());

/** Whether a key works the button that has the focus. One that holds a button of the desk does so only after Tab. */
function activates(event) {
  const key = nameOf(event);
  return ["space", "enter"].includes(key) && event.target.matches("button") && !(usesPointer && key in heldKeys);
}

document.addEventListener("keydown", (event) => {
  const key = nameOf(event);
  if (key === "tab") usesPointer = false;
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select, #keys input")) return;
  if (activates(event)) return;
  if (key in repeatingKeys) moveLever(effort + repeatingKeys[key] * NOTCH_PERCENT);
  else if (key in heldKeys) heldKeys[key].press();
  else if (key in shortcuts && !event.repeat) shortcuts[key]();
  else return;
  event.preventDefault();
});
document.addEventListener("keyup", (event) => {
  const held = heldKeys[nameOf(event)];
  held?.release();
  if (held && !activates(event)) event.preventDefault();
});

function heldButton({ key, label, keyboard, hint }) {
  const caps = keyboard.flatMap((name) => [" ", html("kbd", {}, sentence(name))]);
  const button = html("button", { class: "push", title: hint, "data-held": key }, label, ...caps);
  const spring = springLoaded(button, key);
  for (const name of keyboard) heldKeys[name.toLowerCase()] = spring;
  return button;
}

function handOver(driver) {
  if (!desk || driver === desk.driver) return;
  if (driver === "you") return moveLever(Math.min(effort, 0));
  send({ keys: { driver, doors_closed: true } });
}

/** The last of `buttons` is the self-test's. */
export function buildDesk({ buttons, modes, drivers }) {
  const held = buttons.map(heldButton);
  $("#doors").after(held.pop());
  $("#doors").before(...held);
  $("#modes").append(...modes.map(([mode, title]) => html("button", { value: mode, title }, mode)));
  all("#modes button").forEach((button, index) => (shortcuts[index + 1] = () => button.click()));
  setText($("#last-mode"), modes.length);
  onChoice($("#modes"), (mode) => send({ keys: { mode } }));
  handsOverTo = drivers.map(([name]) => name);
  $("#drivers").append(...drivers.map(([value, label]) => html("button", { value }, label)));
  onChoice($("#drivers"), handOver);
}

lever.addEventListener("input", () => moveLever(Number(lever.value)));
$("#doors").addEventListener("click", workDoors);
onChoice($("#release"), (side) => {
  send({ keys: { manual_release: RELEASES[desk?.manual_release] === side ? "none" : side } });
});
