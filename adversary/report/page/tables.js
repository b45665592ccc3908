// Sorting any table by a column, and filtering the table of records.
function numberIn(text) {
  const match = /^(?:[=≥] |k=)?(?:(inf)|(\d+(?:\.\d+)?)(?:\/(\d+))?)/.exec(text);
  return !match ? NaN : match[1] ? Number.MAX_VALUE : match[2] / (match[3] ?? 1);
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const compare = new Intl.Collator("en", { numeric: true }).compare;
  const rows = [...body.rows].sort((...pair) => {
    const [a, b] = pair.map((row) => row.cells[heading.cellIndex].textContent);
    return !a - !b || sign * (numberIn(a) - numberIn(b) || compare(a, b));
  });
  for (const row of rows) body.append(row);
}

// A word such as k=8 must equal that column. Any other must occur somewhere in the row.
function filterRecords(query) {
  const table = byId("records");
  const columns = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) {
    const cells = [...row.cells].map((cell) => cell.textContent.toLowerCase());
    row.hidden = !words.every((word) => {
      const column = word.includes("=") ? columns.indexOf(word.split("=")[0]) : -1;
      if (column < 0) return cells.some((cell) => cell.includes(word));
      return cells[column] === word.slice(word.indexOf("=") + 1);
    });
  }
  byId("count").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
}
