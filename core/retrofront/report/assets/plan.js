// One plan, or two side by side.

const shownPlans = () => (state.other === null ? [state.chosen] : [state.chosen, state.other]);
const planName = (index) => `Plan ${index + 1}`;
const heading = (text) => element("h3", {}, text);
const scrolling = (node) => element("div", { className: "scroll", tabIndex: 0 }, node);

function showFigures(shown) {
  const rows = data.columns.map((column, at) => [
    titleOf(column),
    figure(data.baseline[at], column.unit),
    ...shown.map((index) => figure(data.plans[index].values[at], column.unit, data.plans[index].notes[column.name])),
  ]);
  const gap = data.plans[shown[0]].gap;
  const bound = gap ? [element("p", { className: "small" }, `In ${data.columns[0].label.toLowerCase()}, no plan that is as good otherwise is over ${(gap * 100).toFixed(3)} % better.`)] : [];
  byId("figures").replaceChildren(heading("Figures"), table(["", "Today", ...shown.map(planName)], rows), ...bound);
}

function showMeasures(shown) {
  const all = shown.map(measuresOf);
  const rows = [...all[0].keys()].map((name) => {
    const differs = all.some((each) => each.get(name).text !== all[0].get(name).text);
    return [name, ...all.map((each) => element("td", { className: differs ? "differs" : each.get(name).share ? "" : "kept" }, each.get(name).text))];
  });
  const title = data.members.length > FEW_BUILDINGS ? "In how many buildings each part changes" : "What is done";
  byId("measures").replaceChildren(heading(title), table(["Part", ...shown.map(planName)], rows));
}

function workOfYear(index, year) {
  const changes = data.members.flatMap((_, at) => {
    const part = partOf(index, at);
    return part.spaces.filter((each) => each.option !== null && each.year === year).map((each) => ({ ...each, id: part.id }));
  });
  if (changes.length && data.members.length > FEW_BUILDINGS) return `${changes.length} measures in ${new Set(changes.map((each) => each.id)).size} buildings`;
  return changes.map((each) => `${data.members.length > 1 ? `${each.id}/` : ""}${each.space}: ${each.option}`).join("; ") || "nothing";
}

function showRoadmap(shown) {
  const figures = data.details.filter((detail) => detail.kind === "stage");
  const section = (index) => {
    const rows = data.plans[index].roadmap.map(([year, values]) => [
      String(year), element("td", { className: "words" }, workOfYear(index, year)), ...figures.map((each) => figure(values[each.name], each.unit)),
    ]);
    return rows.length ? [heading(`Roadmap of plan ${index + 1}: each stage, and the year after it`), scrolling(table(["Year", "Work", ...figures.map(titleOf)], rows))] : [];
  };
  byId("roadmap").replaceChildren(...shown.flatMap(section));
}

function showCharts(shown) {
  data.details.filter((detail) => detail.kind !== "stage").forEach((detail, at) => {
    if (!byId(`chart-${at}`)) {
      byId("charts").append(element("div", {}, heading(detail.label), element("div", { id: `chart-${at}`, className: "chart", role: "img", ariaLabel: detail.label })));
    }
    const labels = detail.labels.map((label) => (detail.kind === "bars" ? plain(label) : label));
    const sideways = detail.kind === "bars" && labels.some((label) => label.length > 5);
    const trace = (name, values, color, dash) => {
      const own = values.map((value) => scaled(value, detail.unit));
      const common = { name, hoverinfo: "text", hovertext: values.map((value, n) => `${name}, ${labels[n]}: ${plain(amount(value, detail.unit))}`) };
      if (detail.kind === "line") return { ...common, type: "scatter", mode: "lines", x: labels, y: own, line: { color, width: 3, dash } };
      return { ...common, type: "bar", marker: { color }, ...(sideways ? { x: own, y: labels, orientation: "h" } : { x: labels, y: own }) };
    };
    const traces = shown.map((index, n) => trace(planName(index), data.plans[index].charts[at], n ? COLOURS.other : COLOURS.chosen, n ? "dash" : "solid"));
    if (detail.baseline.some(Boolean)) traces.unshift(trace("Today", detail.baseline, COLOURS.today, "dot"));
    const values = { title: { text: plain(unitText(detail.unit)), standoff: 10 } };
    const names = detail.kind === "line" ? { title: { text: "Year" } } : { type: "category", ticksuffix: " " };
    const layout = sideways ? { xaxis: values, yaxis: { ...names, autorange: "reversed" } } : { xaxis: names, yaxis: values };
    draw(byId(`chart-${at}`), traces, { ...layout, showlegend: true, dragmode: false });
  });
}

function showBuildings(shown) {
  if (data.members.length < 2) return;
  const columns = [...new Set([role("outlay"), ...data.columns.slice(0, data.objectives).keys()])].filter((at) => at >= 0);
  const section = (index) => {
    const parts = data.members.map((_, at) => partOf(index, at)).sort((a, b) => b.values[columns[0]] - a.values[columns[0]]);
    const rows = parts.map((part) => {
      const work = part.spaces.filter((each) => each.option !== null).map((each) => `${each.space}: ${dated(each)}`).join("; ");
      return [part.id, ...columns.map((at) => figure(part.values[at], data.columns[at].unit)), element("td", { className: "words" }, work || "nothing")];
    });
    return [heading(`Which building gets what in plan ${index + 1}`), scrolling(table(["Building", ...columns.map((at) => titleOf(data.columns[at])), "Work"], rows))];
  };
  byId("buildings").replaceChildren(...shown.flatMap(section));
}

function showScenarios(shown) {
  const names = Object.keys(data.scenarios);
  if (!names.length) return;
  const rows = data.columns.flatMap((column, at) => {
    const cases = [["today", Object.values(data.scenarios)], ...shown.map((index) => [planName(index).toLowerCase(), data.plans[index].scenarios])];
    const varying = cases.filter(([, all]) => all.some((values) => values[at] !== all[0][at]));
    return varying.map(([name, all]) => [`${titleOf(column)}, ${name}`, ...all.map((values) => figure(values[at], column.unit))]);
  });
  for (const index of shown) {
    const { breaks } = data.plans[index];
    const verdicts = breaks.map((own) => (own.length ? `Breaks ${own.join("; ")}` : "Met"));
    if (breaks.some((own) => own.length)) rows.push([`Limits, ${planName(index).toLowerCase()}`, ...verdicts]);
  }
  byId("scenarios").replaceChildren(heading("If the future turns out otherwise"), scrolling(table(["In the scenario", ...names], rows)));
}

function showPlans() {
  const shown = shownPlans();
  const titles = data.named[state.chosen];
  byId("plan-title").textContent = shown.map(planName).join(" against ") + (titles && shown.length === 1 ? `: ${titles.join(", ").toLowerCase()}` : "");
  [showFigures, showMeasures, showRoadmap, showCharts, showBuildings, showScenarios].forEach((show) => show(shown));
}

function setUpPlans() {
  const at = Math.max(role("outlay"), 0);
  byId("other").append(new Option("Nothing", ""));
  data.plans.forEach((plan, index) => {
    const text = `${planName(index)}: ${amount(plan.values[at], data.columns[at].unit)}${data.named[index] ? `, ${data.named[index][0].toLowerCase()}` : ""}`;
    for (const id of ["chosen", "other"]) byId(id).append(new Option(text, index));
  });
}
