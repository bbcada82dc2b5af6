// Which measure each space takes as the budget grows.

const BUDGETS = 10;
const SHADES = ["#d6e9f5", "#a9d0ea", "#fbe3b3", "#bfe3d5"];

// The best plan in one objective at each of some budgets, each better than the last.
function ladder(outlay, goal) {
  const score = (index) => (data.plans[index].values[goal] === null ? Infinity : sign(goal) * data.plans[index].values[goal]);
  const cost = (index) => data.plans[index].values[outlay];
  const steps = [];
  for (const index of data.plans.map((_, n) => n).sort((a, b) => cost(a) - cost(b) || score(a) - score(b))) {
    if (cost(index) > 0 && (!steps.length || score(index) < score(steps.at(-1)))) steps.push(index);
  }
  if (steps.length <= BUDGETS) return steps;
  const [low, high] = [cost(steps[0]), cost(steps.at(-1))];
  const budgets = Array.from({ length: BUDGETS }, (_, n) => low + (high - low) * (n / (BUDGETS - 1)) ** 1.3 + 0.01);
  return [...new Set(budgets.map((budget) => steps.findLast((index) => cost(index) <= budget)))];
}

function showOrder() {
  const outlay = role("outlay");
  const goals = [...data.columns.slice(0, data.objectives).keys()].filter((at) => at !== outlay);
  if (outlay < 0 || !goals.length) return;
  // The objective that keeps improving the longest shows the most of the order.
  const [goal, steps] = goals.map((at) => [at, ladder(outlay, at)]).reduce((a, b) => (b[1].length > a[1].length ? b : a));
  if (steps.length < 2) return;
  const all = steps.map(measuresOf);
  const use = (name) => all.reduce((sum, each) => sum + each.get(name).share, 0);
  const rows = [...all[0].keys()].filter((name) => use(name) > 0).sort((a, b) => use(b) - use(a)).map((name) => {
    const cells = [];
    const seen = [];
    for (const { text, share, single } of all.map((each) => each.get(name))) {
      if (cells.length && cells.at(-1).title === text) cells.at(-1).colSpan += 1;
      else {
        if (share && !seen.includes(text)) seen.push(text);
        cells.push(element("td", { title: text, className: share ? "" : "kept" }, text));
        if (share) cells.at(-1).style.background = single ? SHADES[seen.indexOf(text) % SHADES.length] : `rgba(86,180,233,${0.15 + 0.6 * share})`;
      }
    }
    return [name, ...cells];
  });
  const money = data.columns[outlay].unit;
  const brief = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
  const map = table([`Budget (${money})`, ...steps.map((index) => `${brief(data.plans[index].values[outlay])}\nplan\u00a0${index + 1}`)], rows);
  map.className = "map";
  byId("order-lead").textContent = `Each column is the best of these plans for ${data.columns[goal].label.toLowerCase()} at that budget. The parts at the top are chosen at the most budgets, so start with them.`;
  byId("order-map").replaceChildren(map);
  byId("order").hidden = false;
}
