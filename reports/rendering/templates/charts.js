// Charts are drawn at the width that they are shown at, so that labels stay legible on a phone.
const data = JSON.parse(document.getElementById("data").textContent);
const styles = new Map(data.styles);
const hidden = new Set();
const tip = document.getElementById("tip");
const ROW = 54; // pixels for one matrix, in the layout "rows"
const REACH = 24; // pixels within which the pointer picks a mark
const joined = (chart, solver) => chart.layout !== "rows" && !chart.unjoined.includes(solver);

function add(parent, name, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function addMarker(parent, style, x, y, size = 1) {
  return add(parent, "path", {
    class: "mark", d: style.outline, transform: `translate(${x} ${y}) scale(${size})`,
    stroke: style.colour, "stroke-width": 1.4, fill: style.filled ? style.colour : "none",
  });
}

function stroke(style) {
  return { stroke: style.colour, fill: "none", "stroke-width": 1.5, "stroke-dasharray": style.dashed ? "5 3" : "none" };
}

function tickLabel(value, unit) {
  const [name, size] = data.units[unit].find(([, size]) => value >= 0.9995 * size) ?? data.units[unit].at(-1);
  return `${Number((value / size).toPrecision(3))} ${name}`.replace(" ×", "×");
}

// The coarsest set of round values that gives at least four ticks.
function valueTicks(low, high, unit) {
  for (const step of unit === "bytes" ? [4, 2, 1] : []) {
    const powers = Array.from({ length: 50 }, (_, e) => 2 ** (e * step)).filter((v) => low <= v && v <= high);
    if (powers.length >= 4) return powers;
  }
  const every = (step) => Array.from({ length: 90 / step }, (_, i) => 10 + i * step);
  let ticks;
  for (const steps of [[10], [10, 20, 50], [10, 15, 20, 30, 40, 60, 80], every(5), every(1)]) {
    ticks = [];
    for (let e = Math.floor(Math.log10(low)); e <= Math.log10(high); e++) {
      ticks.push(...steps.map((step) => step * 10 ** (e - 1)).filter((v) => low <= v && v <= high));
    }
    if (ticks.length >= 4) break;
  }
  return ticks;
}

function scale(values, from, to, logarithmic) {
  const f = logarithmic ? Math.log : (v) => v;
  const [low, high] = [f(Math.min(...values)), f(Math.max(...values))];
  return (v) => from + (to - from) * (high > low ? (f(v) - low) / (high - low) : 0.5);
}

function addBottomLabels(svg, labels, y) {
  let edge = -Infinity;
  for (const [x, text] of labels) {
    const half = 3.6 * text.length;
    if (x - half < edge) continue;
    add(svg, "text", { x, y, "text-anchor": "middle" }, text);
    edge = x + half + 4;
  }
}

// Draws the axes, and returns the function that gives a point's place in pixels.
function addFrame(svg, chart, panel, shown, width) {
  const values = shown.flatMap((s) => s.points.flatMap((p) => [p.low, p.high]));
  if (panel.guide) values.push(panel.guide.value);
  const pad = Math.max(1.04, (Math.max(...values) / Math.min(...values)) ** 0.06);
  const limits = [Math.min(...values) / pad, Math.max(...values) * pad];
  const ticks = valueTicks(...limits, chart.unit);
  const rows = chart.layout === "rows";
  const height = rows ? ROW * panel.ticks.length + 44 : chart.panels.length > 1 ? 250 : Math.min(460, 190 + width / 2);
  const bottom = height - 40;
  const line = (d, colour) => add(svg, "path", { d, stroke: colour, fill: "none" });
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", width);

  if (rows) {
    const across = scale(limits, 20, width - 20, true);
    for (const [row] of panel.ticks) add(svg, "rect", { y: ROW * row + 20, width, height: 30, fill: "#f5f7f9" });
    for (const tick of ticks) line(`M${across(tick)} 16V${bottom}`, "#dde1e6");
    if (panel.guide) line(`M${across(panel.guide.value)} 16V${bottom}`, "#444");
    for (const [row, text] of panel.ticks) add(svg, "text", { class: "label", y: ROW * row + 16 }, text);
    addBottomLabels(svg, ticks.map((tick) => [across(tick), tickLabel(tick, chart.unit)]), bottom + 15);
    const label = chart.value_label + (panel.guide?.label ? ` (line: ${panel.guide.label})` : "");
    add(svg, "text", { x: width / 2, y: height - 6, "text-anchor": "middle" }, label);
    const lane = (solver) => (chart.solvers.indexOf(solver) + 0.5) / chart.solvers.length;
    return (solver, x, value) => [across(value), ROW * x + 24 + 22 * lane(solver)];
  }
  const left = 62;
  const xs = [...panel.ticks.map(([x]) => x), ...panel.series.flatMap((s) => s.points.map((p) => p.x))];
  const across = scale(xs, left + 12, width - 26, chart.layout === "log");
  const up = scale(limits, bottom, 20, true);
  for (const tick of ticks) {
    line(`M${left} ${up(tick)}H${width}`, "#e6e9ed");
    add(svg, "text", { x: left - 6, y: up(tick) + 4, "text-anchor": "end" }, tickLabel(tick, chart.unit));
  }
  line(`M${left} ${bottom}H${width}` + panel.ticks.map(([x]) => `M${across(x)} ${bottom}v4`).join(""), "#57606a");
  addBottomLabels(svg, panel.ticks.map(([x, text]) => [across(x), text]), bottom + 16);
  add(svg, "text", { x: (left + width) / 2, y: height - 6, "text-anchor": "middle" }, chart.x_label);
  add(svg, "text", { y: 11 }, chart.value_label);
  if (panel.guide) {
    line(`M${left} ${up(panel.guide.value)}H${width}`, "#444");
    add(svg, "text", { class: "label", x: width - 4, y: up(panel.guide.value) - 7, "text-anchor": "end" }, panel.guide.label);
  }
  return (solver, x, value) => [across(x), up(value)];
}

function drawPanel(box, chart, panel) {
  box.querySelector("svg")?.remove();
  const svg = add(box, "svg", { role: "img", "aria-label": `${chart.title} ${panel.title}` });
  const shown = panel.series.filter((series) => !hidden.has(series.solver));
  const place = addFrame(svg, chart, panel, shown.length ? shown : panel.series, box.clientWidth);
  const marks = [];
  const labels = [];
  for (const { solver, points } of shown) {
    const style = styles.get(solver);
    const group = add(svg, "g", { "data-solver": solver });
    if (joined(chart, solver)) add(group, "polyline", { points: points.map((p) => place(solver, p.x, p.value)).join(" "), ...stroke(style) });
    for (const point of points) {
      const [x, y] = place(solver, point.x, point.value);
      const bar = `M${place(solver, point.x, point.low)}L${place(solver, point.x, point.high)}`;
      add(group, "path", { d: bar, stroke: style.colour, opacity: 0.6 });
      addMarker(group, style, x, y, points.length > 15 && chart.layout !== "rows" ? 0.65 : 1);
      if (point.ringed) add(group, "circle", { class: "step", cx: x, cy: y, r: 9, fill: "none", stroke: "#444" });
      if (point.label) labels.push([x, y - 13, point.label]);
      marks.push({ x, y, text: `${solver}\n${point.tip}` });
    }
  }
  let [edge, above] = [-Infinity, 0];
  for (const [x, y, text] of labels.sort((a, b) => a[0] - b[0])) {
    const half = 3.2 * text.length;
    const middle = Math.max(half, Math.min(x, box.clientWidth - half));
    if (middle - half < edge && Math.abs(y - above) < 12) continue;
    add(svg, "text", { class: "label", x: middle, y, "text-anchor": "middle" }, text);
    [edge, above] = [middle + half, y];
  }
  svg.onpointermove = svg.onpointerdown = (event) => showTip(event, svg, marks);
  svg.onpointerleave = (event) => { tip.hidden ||= event.pointerType === "mouse"; };
}

function showTip(event, svg, marks) {
  const { left, top } = svg.getBoundingClientRect();
  const distance = (mark) => Math.hypot(left + mark.x - event.clientX, top + mark.y - event.clientY);
  const [nearest] = marks.filter((mark) => distance(mark) < REACH).sort((a, b) => distance(a) - distance(b));
  tip.hidden = !nearest;
  if (!nearest) return;
  tip.textContent = nearest.text;
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${Math.max(4, Math.min(room, left + nearest.x - tip.offsetWidth / 2))}px`;
  tip.style.top = `${scrollY + top + nearest.y - tip.offsetHeight - 12}px`;
}

const panels = [];
const switches = [];

function redraw() {
  tip.hidden = true;
  for (const [button, solver] of switches) button.setAttribute("aria-pressed", !hidden.has(solver));
  for (const panel of panels) if (!panel[0].closest("details:not([open])")) drawPanel(...panel);
}

for (const chart of data.charts) {
  const figure = document.getElementById(`figure-${chart.name}`);
  for (const solver of chart.solvers) {
    const button = figure.querySelector(".legend").appendChild(document.createElement("button"));
    const key = add(button, "svg", { width: 26, height: 14, "aria-hidden": true });
    if (joined(chart, solver)) add(key, "path", { d: "M0 7H26", ...stroke(styles.get(solver)) });
    addMarker(key, styles.get(solver), 13, 7);
    button.append(solver);
    button.addEventListener("click", () => {
      if (!hidden.delete(solver)) hidden.add(solver);
      redraw();
    });
    switches.push([button, solver]);
  }
  for (const panel of chart.panels) {
    const box = figure.querySelector(".panels").appendChild(document.createElement("div"));
    if (panel.title) box.appendChild(document.createElement("h4")).textContent = panel.title;
    panels.push([box, chart, panel]);
  }
}
redraw();
addEventListener("resize", redraw);
for (const part of document.querySelectorAll("details.part")) part.addEventListener("toggle", redraw);
