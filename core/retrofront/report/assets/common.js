"use strict";
// Text from the study reaches the page only as text nodes, and Plotly only through plain().

const data = JSON.parse(document.getElementById("data").textContent);
const state = { chosen: data.first, other: null, limits: new Map() };
// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = { today: "#8a96a3", chosen: "#0072b2", other: "#e69f00", mark: "#d55e00", ink: "#1c2733" };
const FRONT = data.plans.slice(0, data.front).map((_, index) => index);
const FEATURED = new Map(data.featured.map((each) => [each.at, each]));

const byId = (id) => document.getElementById(id);
const plain = (text) => String(text).replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
const role = (name) => data.columns.findIndex((column) => column.role === name);
const sign = (at) => (data.columns[at].sense === "min" ? 1 : -1);
const narrow = () => window.innerWidth < 600;
const planName = (index) => FEATURED.get(index)?.name ?? `Plan ${index + 1}`;
const unitText = (unit) => (unit === "share" ? "%" : unit.replace(/\/y$/, " a year").replace("CO2e", "CO₂e"));
const scaled = (value, unit) => (value === null ? null : unit === "share" ? value * 100 : value);

const GRADED = new Map(data.columns.filter((column) => column.grades.length).map((column) => [column.unit, column]));
const grade = (value, unit) => GRADED.get(unit)?.grades[value - 1];

function number(value, unit) {
  if (value === null || value === undefined) return "–";
  if (grade(value, unit)) return grade(value, unit);
  const shown = scaled(value, unit);
  return shown.toLocaleString("en", Math.abs(shown) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

const amount = (value, unit) => (value === null ? "–" : (grade(value, unit) ?? `${number(value, unit)} ${unitText(unit)}`));

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const badge = (text, colour) => element("span", { className: "grade", style: `background:${colour}` }, text);

function figure(value, unit, note) {
  const text = number(value, unit);
  const cell = element("td", { className: "number" }, grade(value, unit) ? badge(text, GRADED.get(unit).colours[value - 1]) : text);
  if (value !== null && value !== undefined) cell.dataset.value = value;
  else if (note) cell.append(element("small", {}, note));
  return cell;
}

// A row starts with its heading, and one that has nothing else runs across the table. `styles` are the rows' classes.
function table(header, rows, figuresFrom = 1, styles = []) {
  const cell = (content) => (content instanceof Node ? content : element("td", {}, content));
  const titles = header.map((text, at) => element("th", { scope: "col", className: at >= figuresFrom ? "number" : "" }, text));
  const body = element("tbody", {});
  rows.forEach(([name, ...cells], at) => {
    const heading = element("th", { scope: "row", colSpan: cells.length ? 1 : header.length }, name);
    body.append(element("tr", { className: styles[at] ?? "" }, heading, ...cells.map(cell)));
  });
  return element("div", { className: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, ...titles)), body));
}

function draw(node, traces, layout) {
  const base = {
    font: { family: "system-ui, sans-serif", size: narrow() ? 11 : 13, color: COLOURS.ink },
    margin: { l: 20, r: 12, t: 12, b: 20 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    hovermode: "closest",
    dragmode: narrow() ? false : "zoom",
  };
  const axis = (own) => ({ automargin: true, gridcolor: "#e8ecf0", zerolinecolor: "#aab4be", separatethousands: true, ...own });
  const config = { responsive: true, displayModeBar: false };
  return Plotly.react(node, traces, { ...base, ...layout, xaxis: axis(layout.xaxis), yaxis: axis(layout.yaxis) }, config);
}

const ticksFor = ({ grades }) => (grades?.length ? { tickvals: grades.map((_, at) => at + 1), ticktext: grades.map(plain) } : {});

function axisFor(column) {
  const range = column.range.map((end) => scaled(end, column.unit));
  return { title: { text: plain(column.title), standoff: 10 }, range, zeroline: false, ...ticksFor(column) };
}
