// A table that is too wide for the screen becomes a stack: each row a card, with its column's title beside each cell.
function fitTables() {
  for (const table of document.querySelectorAll("table")) {
    table.classList.remove("stacked");
    if (table.offsetWidth <= table.parentElement.clientWidth) continue;
    const titles = [...(table.tHead?.rows[0].cells ?? [])].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) cell.dataset.title = titles[cell.cellIndex] ?? "";
    table.classList.add("stacked");
  }
}
fitTables();
window.addEventListener("resize", fitTables);
