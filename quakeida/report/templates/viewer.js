
// One record's last standing and first collapsing runs. Names reach the page only as text.
const runsOf = JSON.parse(document.getElementById("runs").textContent);
const colours = { stands: "#1f77b4", collapses: "#d62728" };
const outcomes = { stands: "The last run that stands", collapses: "The first run that collapses" };

function add(parent, name, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function ticks(low, high, most, least = 0) {
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((one) => one * power >= rough) * power, least);
  const found = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(+(n * step).toPrecision(6));
  return found;
}

// Draws the axes, and gives a function that draws a run's line through points.
function graph(svg, x, y) {
  const width = Math.max(svg.clientWidth, 160), height = 230;
  const [left, right, top, bottom] = [48, width - 10, 8, height - 38];
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const across = (value) => left + ((value - x.low) / (x.high - x.low)) * (right - left);
  const up = (value) => bottom - ((value - y.low) / (y.high - y.low)) * (bottom - top);
  for (const tick of ticks(x.low, x.high, width / 50)) {
    add(svg, "path", { d: `M${across(tick)},${top}V${bottom}`, stroke: "#ebebeb" });
    add(svg, "text", { x: across(tick), y: bottom + 15, "text-anchor": "middle" }, tick);
  }
  for (const tick of ticks(y.low, y.high, 7, y.least)) {
    add(svg, "path", { d: `M${left},${up(tick)}H${right}`, stroke: "#ebebeb" });
    add(svg, "text", { x: left - 6, y: up(tick) + 4, "text-anchor": "end" }, tick);
  }
  add(svg, "path", { d: `M${left},${top}V${bottom}H${right}`, stroke: "#1c2128", fill: "none" });
  add(svg, "text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, x.label);
  const turned = `translate(12,${(top + bottom) / 2}) rotate(-90)`;
  add(svg, "text", { transform: turned, "text-anchor": "middle" }, y.label);
  return (run, points, thickness) => add(svg, "polyline", {
    class: run.outcome, fill: "none", stroke: colours[run.outcome], "stroke-width": thickness,
    "stroke-linejoin": "round",
    points: points.map(([a, b]) => `${across(a).toFixed(1)},${up(b).toFixed(1)}`).join(" "),
  });
}

function drawHistories(svg, record) {
  const runs = record.runs.filter((run) => run.drift);
  svg.replaceChildren();
  svg.classList.toggle("off", !runs.length);
  if (!runs.length) return;
  const reach = 1.05 * Math.max(...runs.map((run) => run.peaks[record.storey - 1]), 0.001);
  const line = graph(svg,
    { low: 0, high: Math.max(...runs.map((run) => run.seconds), 0.001), label: "Time [s]" },
    { low: -reach, high: reach, label: `Drift of storey ${record.storey} [%]` });
  for (const run of runs) {
    const step = run.seconds / (run.drift.length - 1);
    line(run, run.drift.map((value, n) => [n * step, value * run.unit]), 1.3);
  }
}

function drawProfiles(svg, record) {
  const reach = 1.05 * Math.max(...record.runs.flatMap((run) => run.peaks), 0.001);
  const line = graph(svg,
    { low: 0, high: reach, label: "Peak drift [%]" },
    { low: 0, high: record.runs[0].peaks.length, least: 1, label: "Floor" });
  for (const run of record.runs) {
    line(run, run.peaks.flatMap((peak, n) => [[peak, n], [peak, n + 1]]), 2);
  }
}

for (const viewer of document.querySelectorAll(".viewer")) {
  const section = viewer.closest("section"), choice = viewer.querySelector("select");
  const { records } = runsOf[section.dataset.frame];
  const curves = section.querySelectorAll("figure.ida g[data-record]");
  const show = () => {
    const record = records[choice.selectedIndex], key = viewer.querySelector(".key");
    drawHistories(viewer.querySelector(".history"), record);
    drawProfiles(viewer.querySelector(".profile"), record);
    key.replaceChildren();
    for (const run of record.runs) {
      const peak = Math.max(...run.peaks).toFixed(2);
      const words = `${outcomes[run.outcome]}: ${run.at}, with a peak drift of ${peak} %.`
        + (run.axis ? ` Its history is along the ${run.axis} axis.` : "");
      add(key, "span", { style: `--colour: ${colours[run.outcome]}` }, words);
    }
    curves.forEach((curve) => curve.classList.toggle("chosen", curve.dataset.record === record.name));
  };
  for (const curve of curves) {
    curve.addEventListener("click", () => {
      const index = records.findIndex((record) => record.name === curve.dataset.record);
      if (index < 0) return;
      choice.selectedIndex = index;
      show();
      viewer.scrollIntoView({ block: "nearest" });
    });
  }
  // A click on a fractile, which lies over the records' curves, goes through to them.
  section.querySelectorAll("figure.ida svg g[id^='line2d']").forEach((line) => (line.style.pointerEvents = "none"));
  choice.addEventListener("change", show);
  window.addEventListener("resize", show);
  show();
}
