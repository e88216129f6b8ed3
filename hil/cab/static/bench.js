// The bench: both channels, VOUT, the switches and the log.

import { $, all, html, onChange, onChoice, select, setAttribute, setText, svg } from "./dom.js";
import { isBusy, send } from "./link.js";

const NONE = "–";
const COMPARED = ["limit", "orders", "permits"];
const MARKS = { event: "›", wayside: "~", state: "", intervention: "!", danger: "✕" };
const OTHER = "other";

let selectors = [];

export function buildBench(setup) {
  $("[data-value=heard]").hidden = !setup.hears;
  $("#keys input").placeholder = `any scenario key: ${setup.example}`;
  for (const [value, label] of setup.panels) {
    $("#panels").append(html("button", { value }, label));
    $("#switchboard").append(html("div", { class: "switches", "data-panel": value }));
  }
  onChoice($("#panels"), showPanel);
  selectors = setup.switches.map(({ panel, label, positions }) => {
    const board = $(`[data-panel=${panel}]`);
    if (positions.length === 1) {
      const button = board.appendChild(html("button", {}, label));
      button.addEventListener("click", () => send({ keys: positions[0][1] }));
      return null;
    }
    const options = positions.map(([name]) => html("option", { value: name }, name));
    const selector = html("select", { "aria-label": label }, ...options, html("option", { hidden: "" }, OTHER));
    selector.addEventListener("change", () => send({ keys: positions[selector.selectedIndex][1] }));
    board.append(html("label", { title: label }, html("span", {}, label), selector));
    return selector;
  });
  showPanel(setup.has_line ? "faults" : "track");
}

function showPanel(panel) {
  select($("#panels"), panel);
  for (const board of all("[data-panel]")) board.hidden = board.dataset.panel !== panel;
}

function showSwitches(positions) {
  selectors.forEach((selector, index) => {
    if (!selector) return;
    const position = positions[index] ?? OTHER;
    if (selector.value !== position && !selector.matches(":focus")) selector.value = position;
    selector.classList.toggle("set", position !== selector.options[0].value);
  });
}

function clockPath(levels) {
  const width = 100 / levels.length;
  const step = (level, index) => {
    const start = (levels[index - 1] ?? null) === null ? `M${index * width} ` : "V";
    return level === null ? "" : `${start}${level ? 1 : 9}h${width}`;
  };
  return levels.map(step).join("");
}

function showRelay(node, closed) {
  const [whenClosed, whenOpen] = node.dataset.relay === "fuse" ? ["intact", "blown"] : ["picked up", "dropped"];
  setAttribute(node, "data-closed", closed ?? "unknown");
  setAttribute($("path", node), "d", `M0 12H8${closed ? "H24" : "L23 3M24 12"}H32`);
  setText($("b", node), closed === undefined ? NONE : closed ? whenClosed : whenOpen);
}

export function showEquipment(equipment) {
  const channels = equipment?.channels ?? [null, null];
  for (const row of all("[data-value]")) {
    const name = row.dataset.value;
    const silent = equipment && name === "comparator" ? "does not run" : NONE;
    const values = channels.map((channel) => (channel ? channel[name] || NONE : silent));
    all("td", row).forEach((cell, index) => {
      setText(cell, values[index]);
      cell.classList.toggle("alarm", name === "comparator" && values[index] !== "agrees");
    });
    row.classList.toggle("differs", COMPARED.includes(name) && values[0] !== values[1]);
  }
  all(".clock").forEach((path, index) => setAttribute(path, "d", clockPath(equipment?.clocks[index] ?? [])));
  const contacts = equipment ? { ...equipment.relays, fuse: !equipment.fuse_blown } : {};
  for (const node of all("[data-relay]")) showRelay(node, contacts[node.dataset.relay]);
}

const showLog = onChange((entries) => {
  const line = ([t_s, kind, text]) =>
    html("li", { class: kind }, html("time", {}, `${t_s.toFixed(2)} s`), html("i", {}, MARKS[kind] ?? ""), text);
  $("#log").replaceChildren(...entries.map(line).reverse());
});

export function showBench(state) {
  showEquipment(state.equipment);
  if (!isBusy()) showSwitches(state.switches);
  showLog(state.log);
}

for (const node of all("[data-relay]")) {
  node.prepend(svg("svg", { viewBox: "0 0 32 16" }, svg("path", {})));
  node.append(html("b", {}));
}
$("#keys").addEventListener("submit", async (event) => {
  event.preventDefault();
  const input = $("#keys input");
  if (!(await send({ toml: input.value }))) return;
  input.value = "";
  input.blur();
});
