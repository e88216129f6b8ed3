// The driver's display (CAB-1, CAB-2).

import { $, all, html, onChange, sentence, setAttribute, setText, svg } from "./dom.js";

const SWEEP_DEGREES = 280;
const ARC_RADIUS = 180;
const BAR = { top: 10, height: 230, ticks: 12 };
const NONE = "–";

let fullScale;
let barMetres;

const degrees = (kmh) => (Math.min(kmh / fullScale, 1.03) - 0.5) * SWEEP_DEGREES;

function point(kmh, radius) {
  const angle = (degrees(kmh) * Math.PI) / 180;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

function arc(from, to) {
  if (to <= from) return "";
  const large = Number(degrees(to) - degrees(from) > 180);
  return `M${point(from, ARC_RADIUS)}A${ARC_RADIUS} ${ARC_RADIUS} 0 ${large} 1 ${point(to, ARC_RADIUS)}`;
}

function drawDial(numeral, tick) {
  const scale = $("#scale");
  scale.classList.toggle("fast", fullScale > 100);
  $("#arc-free").before(svg("path", { d: arc(0, fullScale), class: "groove" }));
  for (let kmh = 0; kmh <= fullScale; kmh += tick) {
    const isMajor = kmh % numeral === 0;
    const length = isMajor ? 19 : kmh % (numeral / 2) && numeral / tick === 4 ? 6 : 11;
    scale.append(svg("path", { d: `M${point(kmh, 166)}L${point(kmh, 166 - length)}`, class: isMajor ? "major" : "" }));
    const [x, y] = point(kmh, fullScale > 100 ? 122 : 125);
    if (isMajor) scale.append(svg("text", { x, y: y + 8 }, kmh));
  }
}

function drawBar() {
  const bar = $("#bar");
  bar.append(svg("rect", { x: 54, y: BAR.top, width: 28, height: BAR.height, class: "groove" }));
  bar.append(svg("rect", { id: "bar-level", x: 54, width: 28 }));
  const ticksPerNumeral = barMetres % 3 ? 3 : 4;
  for (let tick = 0; tick <= BAR.ticks; tick++) {
    const y = BAR.top + BAR.height * (1 - tick / BAR.ticks);
    bar.append(svg("path", { d: `M${tick % ticksPerNumeral ? 45 : 39} ${y}H51` }));
    if (tick % ticksPerNumeral === 0) bar.append(svg("text", { x: 35, y: y + 5 }, (barMetres * tick) / BAR.ticks));
  }
}

function lamp({ name, label, colour, icon, path }) {
  const sign = icon ?? svg("svg", { viewBox: "0 0 30 24" }, svg("path", { d: path }));
  return html("div", { class: `lamp ${colour}`, "data-lamp": name }, html("i", {}, sign), label);
}

const readout = ([id, label]) => html("div", {}, html("dt", {}, label), html("dd", { id, "data-readout": "" }));

export function buildDisplay({ dial, lamps, readouts, rows, next_limit: hasNext, bar_m }) {
  [fullScale, barMetres] = [dial[0], bar_m];
  drawDial(dial[1], dial[2]);
  if (barMetres) drawBar();
  for (const node of all(".with-next")) node.hidden = !hasNext;
  for (const node of all(".with-bar")) node.toggleAttribute("hidden", !barMetres);
  $("#display").classList.toggle("looks-ahead", hasNext || barMetres > 0);
  $("#lamps").prepend(...lamps.map(lamp));
  $("#lamps").classList.toggle("odd", lamps.length % 2 === 1);
  $("#lamps").style.setProperty("--rows", Math.ceil(lamps.length / 2));
  $("#readouts").append(...readouts.map(readout));
  $("#rows").append(...rows.map(([id, row]) => html("dl", { id, class: "readouts", hidden: "" }, ...row.map(readout))));
}

function turn(node, kmh) {
  node.classList.toggle("absent", kmh === null);
  setAttribute(node, "transform", `rotate(${degrees(kmh ?? 0)})`);
}

function showDial({ speed_kmh: speed, limit_kmh, next_kmh: next, stop, off }) {
  const limit = off ? null : limit_kmh;
  const falls = next !== null && next < limit;
  setAttribute($("#arc-free"), "d", arc(0, falls ? next : limit));
  setAttribute($("#arc-falling"), "d", falls ? arc(next, limit) : "");
  setAttribute($("#arc-over"), "d", limit === null ? "" : arc(limit, speed));
  turn($("#limit-mark"), limit);
  turn($("#next-mark"), next);
  turn($("#needle"), speed);
  setText($("#speed"), Math.round(speed));
  $("#speed").classList.toggle("long", Math.round(speed) >= 100);
  setText($("#limit"), limit === null ? "Off" : (limit === 0 && stop) || limit);
  const over = limit !== null && speed > limit;
  setAttribute($("#dial"), "class", over ? "over" : falls && speed > next ? "falling" : "");
}

function showAhead({ limit_kmh: limit, next_kmh: next, distance_m: distance }) {
  setText($("#next"), next ?? NONE);
  $("#next").classList.toggle("lower", next !== null && next < limit);
  if (!barMetres) return;
  setText($("#distance"), distance === null ? NONE : `${distance} m`);
  const height = BAR.height * Math.min((distance ?? 0) / barMetres, 1);
  setAttribute($("#bar-level"), "y", BAR.top + BAR.height - height);
  setAttribute($("#bar-level"), "height", height);
}

function showMessage({ lamps, message, off, prompt, reason }) {
  const [level, order] =
    (off && ["red", "protection is switched off"]) ||
    (reason === "self_test" && ["amber", ""]) ||
    (lamps.emergency_brake && ["red", "emergency brake"]) ||
    (lamps.service_brake && ["orange", "service brake"]) ||
    (lamps.traction_cut && ["amber", "traction cut"]) ||
    (prompt && ["amber", prompt]) ||
    (lamps.test && ["amber", "a test is due: press Test at standstill"]) || ["", "protection is on"];
  setText($("#message"), sentence([order, message].filter(Boolean).join(": ")));
  setAttribute($("#message"), "class", `live ${level}`);
}

function showPicture(picture) {
  showDial(picture);
  showAhead(picture);
  showMessage(picture);
  for (const node of all("[data-lamp]")) {
    setAttribute(node, "data-lit", picture.lamps[node.dataset.lamp]);
    setAttribute(node, "data-flashing", picture.flashing.includes(node.dataset.lamp));
  }
  setText($("#mode"), picture.mode || NONE);
  for (const row of all("#rows > dl")) row.hidden = !picture[row.id];
  for (const node of all("[data-readout]")) setText(node, picture.readouts[node.id] ?? NONE);
}

/** A failed display shows no value at all. */
const show = onChange((picture, cause) => {
  $("#display").classList.toggle("failed", !picture);
  setText($("#failure-cause"), cause);
  if (picture) showPicture(picture);
  else setText($("#speed"), "");
});

export const showDisplay = (picture) => show(picture, "");
export const showFailure = (cause) => show(null, sentence(cause));
