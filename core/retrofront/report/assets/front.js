// The chart of all plans, its sliders, and the parallel coordinates.

const MOST_LINES = 250;

function withinLimits(plan) {
  return [...state.limits].every(([at, level]) => plan.values[at] !== null && sign(at) * (plan.values[at] - level) <= 0);
}

const visiblePlans = () => FRONT.filter((index) => withinLimits(data.plans[index]));

// Of the front.
function range(at) {
  const values = FRONT.map((index) => data.plans[index].values[at]).filter((value) => value !== null);
  return values.length ? [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))] : [0, 0];
}

// A dashed line across the chart for each of the study's limits on an axis.
function limitLines(x, y) {
  return Object.entries({ x, y }).flatMap(([axis, at]) => {
    const { limits, unit } = data.columns[at];
    const other = axis === "x" ? "y" : "x";
    return limits.map(([level, label]) => ({
      type: "line", layer: "below", line: { color: COLOURS.mark, width: 2, dash: "dash" },
      [`${axis}0`]: scaled(level, unit), [`${axis}1`]: scaled(level, unit), [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1,
      label: { text: plain(label), textposition: axis === "y" ? "start" : "middle", yanchor: "bottom", font: { color: COLOURS.mark } },
    }));
  });
}

// The axes suit the plans, so today may lie beyond them. It is then drawn on the edge.
function todayMark(x, y, hovertext) {
  const place = (at) => {
    const [value, { range: [low, high], unit }] = [data.baseline[at], data.columns[at]];
    return { shown: value === null ? null : scaled(Math.min(Math.max(value, low), high), unit), inside: low <= value && value <= high };
  };
  const [across, up] = [place(x), place(y)];
  const isLeft = data.baseline[x] < (data.columns[x].range[0] + data.columns[x].range[1]) / 2;
  return {
    type: "scatter", mode: "markers+text", x: [across.shown], y: [up.shown], hoverinfo: "text", hovertext, cliponaxis: false, showlegend: false,
    text: [across.inside && up.inside ? "Today" : "Today, beyond the edge"], textposition: isLeft ? "middle right" : "middle left",
    marker: { symbol: "square-open", size: 17, color: COLOURS.ink, line: { width: 2 } },
  };
}

function drawFront() {
  const [x, y, colour] = ["x", "y", "colour"].map((id) => Number(byId(id).value));
  const visible = visiblePlans();
  const column = (indices, at) => indices.map((index) => scaled(data.plans[index].values[at], data.columns[at].unit));
  const describe = (name, values) =>
    [name, ...[...new Set([x, y, colour])].filter((at) => at >= 0).map((at) => `${data.columns[at].label}: ${amount(values[at], data.columns[at].unit)}`)].map(plain).join("<br>");
  const dots = (indices, more) => ({
    type: "scatter", mode: "markers", x: column(indices, x), y: column(indices, y), customdata: indices, hoverinfo: "text", showlegend: false,
    hovertext: indices.map((index) => describe(FEATURED.get(index)?.heading ?? planName(index), data.plans[index].values)), ...more,
  });
  const size = data.front > 300 ? 6 : 11;
  const marker = { size, color: COLOURS.chosen, line: { width: size > 6 ? 1 : 0, color: COLOURS.ink } };
  if (colour >= 0) {
    const [cmin, cmax] = range(colour).map((value) => scaled(value, data.columns[colour].unit));
    const title = { text: plain(data.columns[colour].title), side: "right" };
    Object.assign(marker, { color: column(visible, colour), colorscale: "Viridis", cmin, cmax, colorbar: { title, thickness: 10, ...ticksFor(data.columns[colour]) } });
  }
  const outside = dots(FRONT.filter((index) => !withinLimits(data.plans[index])), { marker: { size, color: "#d8dee4" } });
  const tags = dots(data.featured.map(({ at }) => at), {
    mode: "markers+text", text: data.featured.map(({ tag }) => tag), textfont: { color: "#fff", size: data.front > 999 ? 9 : 11 },
    marker: { size: 24, color: data.featured.map(({ own }) => (own ? COLOURS.mark : COLOURS.chosen)), opacity: 1, line: { width: 1, color: "#fff" } },
  });
  const ring = (index, color) => dots([index], { marker: { size: 32, symbol: "circle-open", color, line: { width: 3 } }, hoverinfo: "skip" });
  const traces = [outside, todayMark(x, y, [describe("Today", data.baseline)]), dots(visible, { marker }), tags, ring(state.chosen, COLOURS.ink)];
  if (state.other !== null) traces.push(ring(state.other, COLOURS.other));
  const total = data.front.toLocaleString("en");
  byId("count").textContent = state.limits.size ? `${visible.length.toLocaleString("en")} of ${total} plans are within what you have set.` : "";
  drawParallel(visible);
  const layout = { xaxis: axisFor(data.columns[x]), yaxis: axisFor(data.columns[y]), shapes: limitLines(x, y), uirevision: `${x} ${y}` };
  return draw(byId("scatter"), traces, layout);
}

// Plotly's own parallel coordinates need WebGL, which printers and some office computers lack.
function drawParallel(visible) {
  if (data.objectives < 3) return;
  byId("parallel-box").hidden = false;
  const axes = data.columns.slice(0, data.objectives).map((column, at) => ({ column, at, ends: sign(at) > 0 ? range(at).reverse() : range(at) }));
  const height = (index, { at, ends }) => (data.plans[index].values[at] === null ? null : (data.plans[index].values[at] - ends[0]) / (ends[1] - ends[0] || 1));
  const lines = (indices, line, name) => ({
    type: "scatter", mode: "lines", line, name, showlegend: Boolean(name), hoverinfo: "skip",
    x: indices.flatMap(() => [...axes.map(({ at }) => at), null]),
    y: indices.flatMap((index) => [...axes.map((axis) => height(index, axis)), null]),
  });
  const step = Math.ceil(visible.length / MOST_LINES);
  const traces = [lines(visible.filter((_, n) => n % step === 0), { color: "rgba(85,97,110,.3)", width: 1 })];
  if (state.other !== null) traces.push(lines([state.other], { color: COLOURS.other, width: 3, dash: "dash" }, plain(planName(state.other))));
  traces.push(lines([state.chosen], { color: COLOURS.mark, width: 3 }, plain(planName(state.chosen))));
  const annotations = axes.flatMap(({ column, at, ends }) => ends.map((end, y) => ({ x: at, y, text: number(end, column.unit), showarrow: false, bgcolor: "#fff", yshift: y ? 12 : -12 })));
  const ticktext = axes.map(({ column }) => `${plain(column.label).replace(/(.{10,}?) /g, narrow() ? "$1<br>" : "$&")}<br>${plain(unitText(column.unit))}`);
  const heights = traces.flatMap(({ y }) => y).filter((y) => y !== null); // a plan beside the front may pass its ends
  draw(byId("parallel"), traces, {
    annotations, dragmode: false,
    xaxis: { tickvals: axes.map(({ at }) => at), ticktext, tickangle: 0, range: [-0.3, axes.length - 0.7], zeroline: false, gridcolor: COLOURS.ink },
    yaxis: { visible: false, range: [Math.min(0, ...heights) - 0.12, Math.max(1, ...heights) + 0.12] },
  });
}

function addSlider(at) {
  const column = data.columns[at];
  const [low, high] = range(at);
  if (low === high) return;
  const loosest = sign(at) > 0 ? 200 : 0;
  const input = element("input", { type: "range", min: 0, max: 200, value: loosest, id: `limit-${at}` });
  const output = element("output", {}, "no limit");
  input.addEventListener("input", () => {
    const between = low + ((high - low) * input.value) / 200;
    const exact = column.grades.length ? Math.round(between) : between;
    const level = Number(input.value) === 200 - loosest ? (loosest ? low : high) : Number(exact.toPrecision(3));
    if (Number(input.value) === loosest) state.limits.delete(at);
    else state.limits.set(at, level);
    output.textContent = state.limits.has(at) ? `at ${sign(at) > 0 ? "most" : "least"} ${amount(level, column.unit)}` : "no limit";
    input.setAttribute("aria-valuetext", output.textContent);
    drawFront();
  });
  const name = column.role === "outlay" ? "Budget" : column.label;
  byId("sliders").append(element("label", { htmlFor: input.id }, element("span", {}, `${name}: `, output), input));
}

function stepThrough(event) {
  const step = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const at = Number(byId(event.key === "ArrowUp" || event.key === "ArrowDown" ? "y" : "x").value);
  const order = visiblePlans().sort((a, b) => data.plans[a].values[at] - data.plans[b].values[at]);
  const next = order.includes(state.chosen) ? order[order.indexOf(state.chosen) + step] : order[0];
  if (next !== undefined) choose(next);
}

function setUpFront() {
  const objectives = data.columns.slice(0, data.objectives).keys();
  const [x, y, colour] = data.axes;
  byId("colour").append(new Option("None", -1));
  for (const [id, value] of Object.entries({ x, y, colour })) {
    byId(id).append(...data.columns.map((column, at) => new Option(column.title, at)));
    byId(id).value = value;
    byId(id).addEventListener("change", drawFront);
  }
  new Set([role("outlay"), ...objectives, role("return_time")].filter((at) => at >= 0)).forEach(addSlider);
  byId("scatter").addEventListener("keydown", stepThrough);
}
