// The lamps' tones. The body's `data-sounding` names those that can be heard now.

import { $, setAttribute } from "./dom.js";

const VOLUME = 0.12;
const FADE_S = 0.008; // without it, each start and end would click

let tones = [];
let context = null;
let gates = {};
let muted = false;
let lit = {};

function oscillator(type, frequency) {
  const node = new OscillatorNode(context, { type, frequency });
  node.start();
  return node;
}

/** The tone runs for good, behind the gate that is returned. */
function voice({ hz, wave, beats_per_s: beats }) {
  const level = VOLUME / hz.length / (beats ? 2 : 1);
  const mix = new GainNode(context, { gain: level });
  for (const frequency of hz) oscillator(wave, frequency).connect(mix);
  if (beats) oscillator("square", beats).connect(new GainNode(context, { gain: level })).connect(mix.gain);
  const gate = new GainNode(context, { gain: 0 });
  mix.connect(gate).connect(context.destination);
  return gate;
}

/** A browser lets a page sound only after a key or a click. */
function wake() {
  if (!context) {
    context = new AudioContext();
    context.addEventListener("statechange", update);
    gates = Object.fromEntries(tones.map(({ name, tone }) => [name, voice(tone)]));
  }
  if (context.state !== "running") context.resume();
}

function update() {
  const isAudible = context?.state === "running" && !muted && !document.hidden;
  const sounding = Object.keys(gates).filter((name) => isAudible && lit[name]);
  if (document.body.dataset.sounding === sounding.join(" ")) return;
  setAttribute(document.body, "data-sounding", sounding.join(" "));
  for (const [name, gate] of Object.entries(gates)) {
    gate.gain.setTargetAtTime(Number(sounding.includes(name)), context.currentTime, FADE_S);
  }
}

/** Sounds the tones of a picture's lit lamps. Null is silence. */
export function sound(picture) {
  lit = picture?.lamps ?? {};
  update();
}

export function buildSound({ lamps }) {
  tones = lamps.filter(({ tone }) => tone);
  if (!tones.length) return;
  for (const gesture of ["keydown", "pointerdown", "click"]) document.addEventListener(gesture, wake);
  $("#mute").hidden = false;
  $("#mute").addEventListener("click", () => {
    muted = !muted;
    setAttribute($("#mute"), "aria-pressed", muted);
    update();
  });
}
