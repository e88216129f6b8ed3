import { buildBench, showBench, showEquipment } from "./bench.js";
import { buildDesk, shortcuts, showDesk } from "./desk.js";
import { buildDisplay, showDisplay, showFailure } from "./display.js";
import { $, all, html, minutes, onChange, onChoice, select, setAttribute, setText } from "./dom.js";
import { send, watch } from "./link.js";
import { buildSound, sound } from "./sound.js";
import { buildStrip, showStrip } from "./strip.js";

let paused = false;
let ownModules = [];

async function begin(setup) {
  setText($("#title"), setup.title);
  setText($("#backend"), `on ${setup.backend}`);
  document.title = `${setup.title} · sop-atp cab`;
  document.body.classList.toggle("has-line", setup.has_line);
  for (const node of all(".on-line")) node.hidden = !setup.has_line;
  for (const build of [buildDisplay, buildSound, buildDesk, buildBench, buildStrip]) build(setup);
  const own = (suffix) => setup.files.filter((name) => name.endsWith(suffix));
  document.head.append(...own(".css").map((href) => html("link", { rel: "stylesheet", href })));
  ownModules = await Promise.all(own(".js").map((name) => import(`./${name}`)));
}

const showTrains = onChange((trains, train) => {
  $("#train").replaceChildren(...trains.map((number) => html("option", { value: number }, `Train ${number}`)));
  $("#train").value = train;
  $("#train").hidden = trains.every((number) => number === 1);
});

function show(state) {
  paused = state.paused;
  document.body.classList.toggle("stale", Boolean(state.failure));
  setText($("#time"), minutes(state.t_s));
  $("#paused").hidden = !paused;
  setAttribute($("#pause"), "aria-pressed", paused);
  select($("#rates"), state.rate);
  showTrains(state.trains, state.train);
  if (state.display) showDisplay(state.display);
  else showFailure(state.failure || "no frames from either board");
  sound(paused || state.failure ? null : state.display);
  if (state.desk) showDesk(state.desk);
  if (state.strip) showStrip(state.strip, state.train, state.placed);
  showBench(state);
  for (const module of ownModules) module.show?.(state);
}

function fail(cause) {
  showFailure(cause);
  sound(null);
}

function lost() {
  document.body.classList.add("stale");
  fail("no connection to the bench");
  showEquipment(null);
}

/** A restart throws the drive away, so it takes a second click. A dialog would freeze the display. */
function restart({ target: button }) {
  const isSure = button.textContent === "Sure?";
  setText(button, isSure ? "Restart" : "Sure?");
  if (isSure) send({ action: "restart" });
}

shortcuts.p = () => send({ paused: !paused });
$("#pause").addEventListener("click", shortcuts.p);
onChoice($("#rates"), (rate) => send({ rate: Number(rate), paused: false }));
$("#train").addEventListener("change", (event) => send({ train: Number(event.target.value) }));
$("#restart").addEventListener("click", restart);
$("#restart").addEventListener("blur", ({ target }) => setText(target, "Restart"));
$("#save").addEventListener("click", () => send({ action: "save" }));
// A tab that was in the background may have slept, and must not come back with an old speed.
document.addEventListener("visibilitychange", () => fail("connecting"));

watch(begin, show, lost);
