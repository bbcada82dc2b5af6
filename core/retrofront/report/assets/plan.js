// One plan, or two side by side.

const shownPlans = () => (state.other === null ? [state.chosen] : [state.chosen, state.other]);
const heading = (text) => element("h3", {}, text);
const note = (text) => (text ? [element("p", { className: "small" }, text)] : []);
const about = (text, index) => (state.other === null ? text : `${text}: ${planName(index)}`);

function showFigures(shown) {
  const rows = data.columns.map((column, at) => [
    column.title,
    figure(data.baseline[at], column.unit),
    ...shown.map((index) => figure(data.plans[index].values[at], column.unit, data.plans[index].notes[column.name])),
  ]);
  byId("figures").replaceChildren(heading("Figures"), table(["", "Today", ...shown.map(planName)], rows));
}

function showMeasures(shown) {
  const { words, figures, texts } = data.measures;
  const section = (index) => {
    const lines = data.plans[index].measures.map(([at, ...values]) => ({ style: texts[at][0], words: texts[at].slice(1), values }));
    const word = (text, at) => (at === words.length - 1 ? element("td", { className: "number" }, text) : text);
    const rows = lines.map((line) => [...line.words.map(word), ...line.values.map((value) => (value === null ? "" : figure(value, "")))]);
    return [heading(about("What is done", index)), table([...words, ...figures], rows, words.length - 1, lines.map(({ style }) => style))];
  };
  byId("measures").replaceChildren(...shown.flatMap(section), ...note(data.notes.measures));
}

function showRoadmap(shown) {
  if (!data.stops.length) return;
  const stop = ({ when, grade, work, facts }) => element("li", {},
    element("h4", {}, `${when} `, grade ? badge(grade.text, grade.colour) : ""),
    element("ul", {}, ...work.map((text) => element("li", {}, text))),
    element("dl", {}, ...facts.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)])),
  );
  const section = (index) => [heading(about("Roadmap", index)), element("ol", { className: "timeline" }, ...data.plans[index].stops.map((at) => stop(data.stops[at])))];
  byId("roadmap").replaceChildren(...shown.flatMap(section), ...note(data.notes.roadmap));
}

function showCharts(shown) {
  data.details.filter((detail) => detail.kind !== "stage").forEach((detail, at) => {
    if (!byId(`chart-${at}`)) {
      byId("charts").append(element("div", {}, heading(detail.label), element("div", { id: `chart-${at}`, className: "chart", role: "img", ariaLabel: detail.label })));
    }
    const labels = detail.labels.map((label) => (detail.kind === "bars" ? plain(label) : data.firstYear + label));
    const sideways = detail.kind === "bars" && labels.some((label) => label.length > 5);
    const trace = (name, values, color, dash) => {
      const own = values.map((value) => scaled(value, detail.unit));
      const common = { name, hoverinfo: "text", hovertext: values.map((value, n) => `${name}, ${labels[n]}: ${plain(amount(value, detail.unit))}`) };
      if (detail.kind === "line") return { ...common, type: "scatter", mode: "lines", x: labels, y: own, line: { color, width: 3, dash } };
      return { ...common, type: "bar", marker: { color }, ...(sideways ? { x: own, y: labels, orientation: "h" } : { x: labels, y: own }) };
    };
    const traces = shown.map((index, n) => trace(plain(planName(index)), data.plans[index].charts[at], n ? COLOURS.other : COLOURS.chosen, n ? "dash" : "solid"));
    if (detail.baseline.some(Boolean)) traces.unshift(trace("Today", detail.baseline, COLOURS.today, "dot"));
    const values = { title: { text: plain(unitText(detail.unit)), standoff: 10 } };
    const names = detail.kind === "line" ? { tickformat: "d", separatethousands: false } : { type: "category", ticksuffix: " " };
    const layout = sideways ? { xaxis: values, yaxis: { ...names, autorange: "reversed" } } : { xaxis: names, yaxis: values };
    draw(byId(`chart-${at}`), traces, { ...layout, showlegend: true, dragmode: false });
  });
}

// For one building in one plan: its work in words, and its own values.
function partOf(member, index) {
  const [picks, years, values] = member.states[member.state[index]];
  const dated = (at) => (years[at] === null ? "" : `, ${data.firstYear + years[at]}`);
  const work = member.spaces.flatMap((space, at) => (picks[at] ? [`${space}: ${data.options[picks[at]]}${dated(at)}`] : []));
  return { name: member.name, work: work.join("; ") || "nothing", values };
}

function showBuildings(shown) {
  if (!data.members.length) return;
  const columns = [...new Set([role("outlay"), ...data.columns.slice(0, data.objectives).keys()])].filter((at) => at >= 0);
  const section = (index) => {
    const parts = data.members.map((member) => partOf(member, index)).sort((a, b) => b.values[columns[0]] - a.values[columns[0]]);
    const rows = parts.map((part) => [part.name, element("td", { className: "words" }, part.work), ...columns.map((at) => figure(part.values[at], data.columns[at].unit))]);
    return [heading(about("Which building gets what", index)), table(["Building", "Work", ...columns.map((at) => data.columns[at].title)], rows, 2)];
  };
  byId("buildings").replaceChildren(...shown.flatMap(section));
}

function showScenarios(shown) {
  const names = Object.keys(data.scenarios);
  if (!names.length) return;
  const rows = data.columns.flatMap((column, at) => {
    const cases = [["Today", Object.values(data.scenarios)], ...shown.map((index) => [planName(index), data.plans[index].scenarios])];
    const varying = cases.filter(([, all]) => all.some((values) => values[at] !== all[0][at]));
    return varying.map(([name, all]) => [`${column.title}: ${name}`, ...all.map((values) => figure(values[at], column.unit))]);
  });
  const broken = shown.flatMap((index) => data.plans[index].breaks.flatMap((own, at) =>
    own ? [element("p", {}, element("strong", {}, `In ‘${names[at]}’`), ` ${planName(index)} breaks the limits: ${own}.`)] : []));
  byId("scenarios").replaceChildren(heading("If the future turns out otherwise"), table(["In the scenario", ...names], rows), ...broken, ...note(data.notes.scenarios));
}

function showPlans() {
  const shown = shownPlans();
  byId("plan-title").textContent = (shown.length === 1 && FEATURED.get(state.chosen)?.heading) || shown.map(planName).join(" against ");
  [showFigures, showMeasures, showRoadmap, showCharts, showBuildings, showScenarios].forEach((show) => show(shown));
  fitTables();
}

function setUpPlans() {
  const at = Math.max(role("outlay"), 0);
  byId("other").append(new Option("Nothing", ""));
  for (const index of new Set([...FEATURED.keys(), ...FRONT])) {
    const text = `${FEATURED.get(index)?.heading ?? planName(index)} (${amount(data.plans[index].values[at], data.columns[at].unit)})`;
    for (const id of ["chosen", "other"]) byId(id).append(new Option(text, index));
  }
}
