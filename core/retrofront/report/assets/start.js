function choose(index) {
  state.chosen = index;
  byId("chosen").value = index;
  showPlans();
  return drawFront();
}

setUpFront();
setUpPlans();
choose(state.chosen).then(() => {
  byId("scatter").on("plotly_click", ({ points }) => points[0].customdata === undefined || choose(points[0].customdata));
  resizeCharts();
  document.body.dataset.ready = "yes";
});
byId("chosen").addEventListener("change", (event) => choose(Number(event.target.value)));
byId("other").addEventListener("change", (event) => {
  state.other = event.target.value === "" ? null : Number(event.target.value);
  choose(state.chosen);
});
for (const button of document.querySelectorAll("button[data-plan]")) {
  button.addEventListener("click", () => {
    choose(Number(button.dataset.plan));
    byId("plan").scrollIntoView();
    byId("chosen").focus({ preventScroll: true });
  });
}

// A chart keeps the width that it was drawn at, so it is drawn again for paper. No width means its box's.
function resizeCharts(width = null) {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(chart, { width, autosize: width === null });
}
window.addEventListener("beforeprint", () => resizeCharts(660));
window.addEventListener("afterprint", () => resizeCharts());
