"use strict";
// Text from the study reaches the page only as text nodes, and Plotly only through plain().

const data = JSON.parse(document.getElementById("data").textContent);
const state = { chosen: data.first, other: null, limits: new Map() };
// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = { today: "#8a96a3", chosen: "#0072b2", other: "#e69f00", mark: "#d55e00", ink: "#1c2733" };
const FEW_BUILDINGS = 3;

const byId = (id) => document.getElementById(id);
const plain = (text) => String(text).replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
const role = (name) => data.columns.findIndex((column) => column.role === name);
const sign = (at) => (data.columns[at].sense === "min" ? 1 : -1);
const narrow = () => window.innerWidth < 600;
const unitText = (unit) => (unit === "share" ? "%" : unit.replace(/\/y$/, " a year").replace("CO2e", "CO₂e"));
const titleOf = (column) => (column.unit ? `${column.label} (${unitText(column.unit)})` : column.label);
const scaled = (value, unit) => (value === null ? null : unit === "share" ? value * 100 : value);

const GRADES = new Map(data.columns.filter((column) => column.grades.length).map((column) => [column.unit, column.grades]));
const grade = (value, unit) => GRADES.get(unit)?.[value - 1];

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

function figure(value, unit, note) {
  const cell = element("td", { className: "number" }, number(value, unit));
  if (value !== null && value !== undefined) cell.dataset.value = value;
  else if (note) cell.append(element("small", { style: "display:block;white-space:normal" }, note));
  return cell;
}

// Each row starts with its heading. A header is set to the right where the column below it holds figures.
function table(header, rows) {
  const cell = (content) => (content instanceof Node ? content : element("td", {}, content));
  const right = (at) => (rows[0]?.[at]?.className === "number" ? "number" : "");
  const head = element("tr", {}, ...header.map((text, at) => element("th", { scope: "col", className: right(at) }, text)));
  const body = element("tbody", {});
  for (const [name, ...cells] of rows) body.append(element("tr", {}, element("th", { scope: "row" }, name), ...cells.map(cell)));
  return element("table", {}, element("thead", {}, head), body);
}

// For one member in one plan: each space's option (null if kept) and year, and the member's own values.
function partOf(plan, at) {
  const member = data.members[at];
  const [picks, years, values] = member.states[data.plans[plan].states[at]];
  const spaces = member.spaces.map((space, n) => ({ space, option: picks[n] ? data.options[picks[n]] : null, year: years[n] ?? null }));
  return { id: member.id, spaces, values };
}

const dated = ({ option, year }) => (option === null ? "keep" : year === null ? option : `${option}, year ${year}`);

// What a plan does, by row: the option in each space or, with many buildings, how many change that space.
function measuresOf(plan) {
  const parts = data.members.map((_, at) => partOf(plan, at));
  const rows = new Map();
  for (const part of parts) {
    for (const each of part.spaces) {
      const name = parts.length > 1 && parts.length <= FEW_BUILDINGS ? `${part.id}/${each.space}` : each.space;
      if (!rows.has(name)) rows.set(name, []);
      rows.get(name).push(each);
    }
  }
  const summary = (all) => {
    const changed = all.filter((each) => each.option !== null).length;
    const text = all.length === 1 ? dated(all[0]) : changed ? `${changed} of ${all.length}` : "keep";
    return { text, share: changed / all.length, single: all.length === 1 };
  };
  return new Map([...rows].map(([name, all]) => [name, summary(all)]));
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
const axisFor = (column) => ({ title: { text: plain(titleOf(column)), standoff: 10 }, ...ticksFor(column) });
