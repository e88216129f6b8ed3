// The strip of the line: what each section allows, signals, stations, obstacles and trains.

import { $, html, onChange, setAttribute, setText, svg } from "./dom.js";
import { send } from "./link.js";

const HEIGHT = 124;
const Y = { top: 16, zero: 68, rail: 90, labels: 120 };
const TOP_BELOW_DESIGN_KMH = 5;
const OVER_THE_TOP = 1.18; // as far as the picture reaches
const RESTRICTION = { metres: 150, kmh: 40 };

const strip = $("#strip");
let setup = null;
let view = null;
let placed = null;

const y = (kmh) => Y.zero - (Y.zero - Y.top) * Math.min(kmh / (setup.design_kmh - TOP_BELOW_DESIGN_KMH), OVER_THE_TOP);
const text = (x, y, words, kind) => svg("text", { x, y, class: kind }, words);
const box = (left, right, top, height, kind) => svg("rect", { x: left, y: top, width: right - left, height, class: kind });

function* sections(x) {
  for (const [from, to, kmh, label, number, occupied] of view.sections) {
    const [left, right, top] = [x(from), x(to), y(Math.min(kmh, setup.design_kmh))];
    if (right - left < 4) continue;
    yield box(left, right, top, Y.zero - top, "allowed");
    yield svg("path", { d: `M${left} ${top}H${right}`, class: kmh ? "ceiling" : "ceiling zero" });
    yield box(left + 1.5, right - 1.5, Y.rail, occupied ? 5 : 2, occupied ? "rail occupied" : "rail");
    if (right - left < 18) continue;
    yield text((left + right) / 2, top - 4, label, kmh ? "kmh" : "kmh zero");
    yield text((left + right) / 2, Y.rail + 14, number ?? "", "address");
  }
}

/** A main signal is round and a distant one a diamond. A bar across either means stop, for eyes that miss the red. */
function* signals(x) {
  for (const [at, name, stop, distant] of view.signals) {
    const aspect = stop ? (distant ? "expect stop" : "stop") : distant ? "expect clear" : "clear";
    const kind = `signal ${distant ? "distant" : "main"} ${stop ? (distant ? "amber" : "red") : "green"}`;
    yield svg(
      "g",
      { class: kind, transform: `translate(${x(at)} ${Y.zero - 10})`, "data-stop": stop },
      svg("title", {}, `${distant ? "distant signal of" : "signal"} ${name}: ${aspect}`),
      svg("path", { d: `M0 0V${Y.rail - Y.zero + 10}`, class: "mast" }),
      distant ? svg("path", { d: "M0-8 8 0 0 8-8 0Z" }) : svg("circle", { r: 7 }),
      svg("path", { d: stop ? "M-4 0H4" : "", class: "bar" }),
    );
  }
}

function* marks(x) {
  for (const [at, label, colour] of view.marks) {
    yield box(x(at) - 4, x(at) + 4, Y.rail - 1, 6, `equipment ${colour}`);
    yield text(x(at), Y.rail + 15, label, "address");
  }
  // Where no section can show that it is occupied, the place itself does.
  if (view.sections.some(([, , , , number]) => number !== null)) return;
  for (const at of placed.occupied_m) {
    yield box(x(at * view.sign) - 12, x(at * view.sign) + 12, Y.rail, 5, "rail occupied");
  }
}

function* lineside(x) {
  for (const [name, from, stop, side] of view.stations) {
    if (side) yield box(x(from), x(stop), Y.labels - 12, 16, "platform");
    yield text(x((from + stop) / 2), Y.labels, name, "station");
    yield svg("path", { d: `M${x(stop)} ${Y.zero + 3}V${HEIGHT}`, class: "mark" });
  }
  for (const [name, at] of view.spots) {
    yield svg("path", { d: `M${x(at)} ${Y.rail - 7}l-4-7h8Z`, class: "spot" }, svg("title", {}, name));
    yield text(x(at), Y.labels, name, "address");
  }
  for (const [from, to, kmh] of view.restrictions) {
    yield box(x(from), x(to), Y.zero + 3, 15, "restriction");
    yield text(x((from + to) / 2), Y.zero + 15, `${kmh} km/h`, "station");
  }
  for (const [name, at] of view.obstacles) {
    yield box(x(at), x(at) + 4, Y.zero - 14, 41, "obstacle");
    yield text(x(at) + 8, Y.zero + 15, `✕ ${name}`, "obstacle");
  }
}

function* trains(x, followed) {
  for (const [number, front] of view.trains) {
    const [tail, nose] = [x(front - setup.length_m), x(front)];
    const d = `M${tail} ${Y.rail - 2}v-14H${nose - 8}q8 2 8 14Z`;
    yield svg("path", { d, class: number === followed ? "train own" : "train" });
    yield text((tail + nose) / 2, Y.rail - 5, nose - tail < 50 ? number : `Train ${number}`, "number");
  }
  yield svg("path", { d: `M${x(view.front_m)} ${Y.zero}V${y(view.speed_kmh)}`, class: "speed" });
  yield svg("circle", { cx: x(view.front_m), cy: y(view.speed_kmh), r: 4, class: "speed" });
}

function nextStop([name, metres, atMark]) {
  const way = `${Math.abs(metres).toFixed(Math.abs(metres) < 30 ? 1 : 0)} m`;
  if (atMark) return `✓ ${name}: at the mark${way === "0.0 m" ? "" : `, ${way} ${metres < 0 ? "past" : "short"}`}`;
  return metres < 0 ? `${name}: ${way} past the mark` : `${name} in ${way}`;
}

const draw = onChange((_, __, followed, width) => {
  const x = (metres) => ((metres - view.from_m) / (view.to_m - view.from_m)) * width;
  setAttribute(strip, "viewBox", `0 0 ${width} ${HEIGHT}`);
  strip.replaceChildren(...sections(x), ...lineside(x), ...signals(x), ...marks(x), ...trains(x, followed));
  setText($("#next-stop"), view.next_stop ? nextStop(view.next_stop) : "");
  const slope = Math.round(view.gradient_permil);
  const gradient = slope ? `${Math.abs(slope)}‰ ${slope > 0 ? "up" : "down"}` : "level";
  const position = Math.round(view.front_m * view.sign);
  setText($("#position"), `True speed ${view.speed_kmh.toFixed(1)} km/h · at ${position} m · ${gradient}`);
});

export function showStrip(now, followed, nowPlaced) {
  [view, placed] = [now, nowPlaced];
  draw(view, placed, followed, (HEIGHT * strip.clientWidth) / (strip.clientHeight || 1));
}

const TOOLS = {
  obstacle: (at) => ({ obstacle_m: at }),
  occupied: (at) => ({ occupied_m: [...placed.occupied_m, at] }),
  restriction(at) {
    const [from_m, to_m] = [at, at + RESTRICTION.metres * view.sign].sort((a, b) => a - b);
    return { restrictions: [...placed.restrictions, { from_m, to_m, kmh: RESTRICTION.kmh }] };
  },
};

export function buildStrip(given) {
  setup = given;
  for (const { name, label, keys } of setup.tools) {
    TOOLS[name] = (at) => JSON.parse(JSON.stringify(keys), (_, value) => (value === setup.here ? at : value));
    $("#tool").append(html("option", { value: name }, label));
  }
}

strip.addEventListener("click", (event) => {
  if (!view || !document.body.classList.contains("has-line")) return;
  const { left, width } = strip.getBoundingClientRect();
  const metres = view.from_m + ((event.clientX - left) / width) * (view.to_m - view.from_m);
  send({ keys: TOOLS[$("#tool").value](Math.round(metres * view.sign)) });
});
$("#clear").addEventListener("click", () => send({ keys: { obstacle_m: "none", occupied_m: [], restrictions: [] } }));
