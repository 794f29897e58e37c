// A click on a heading sorts its table. Rows with no number in a column of numbers stay last.
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    const cell = (row) => row.cells[heading.cellIndex];
    const lacks = (row) => Number(cell(row).dataset.value === undefined);
    const order = (a, b) =>
      a.dataset.value - b.dataset.value ||
      a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    body.append(...[...body.rows].sort((a, b) => lacks(a) - lacks(b) || sign * order(cell(a), cell(b))));
  });
}
