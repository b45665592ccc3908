// Sorting any table by a column, showing only the first rows of a long one, and filtering records.
const MAX_OPEN_ROWS = 20, FOLDED_ROWS = 12;
const filteredOut = new Set();
const matchingRows = (table) => [...table.tBodies[0].rows].filter((row) => !filteredOut.has(row));

// Hides the rows that the filter rejects, and those past the fold unless the table is unfolded.
function updateRows(table) {
  const rows = matchingRows(table), button = table.parentElement.nextElementSibling;
  const isLong = rows.length > MAX_OPEN_ROWS, isFolded = isLong && button.ariaExpanded !== "true";
  const visible = new Set(isFolded ? rows.slice(0, FOLDED_ROWS) : rows);
  for (const row of table.tBodies[0].rows) row.hidden = !visible.has(row);
  button.hidden = !isLong;
  button.textContent = isFolded ? `Show all ${rows.length} rows` : "Show fewer rows";
}

function setUpTable(table) {
  const button = html("button", { type: "button", class: "more", "aria-expanded": "false" });
  table.parentElement.after(button);
  button.onclick = () => {
    button.ariaExpanded = String(button.ariaExpanded !== "true");
    updateRows(table);
  };
  for (const heading of table.tHead.rows[0].cells) heading.onclick = () => sortBy(table, heading);
  updateRows(table);
}

function leadingNumber(text) {
  const match = /^(?:[≥≤] |k=)?(?:(inf)|(\d+(?:\.\d+)?)(?:\/(\d+))?)/.exec(text);
  return !match ? NaN : match[1] ? Number.MAX_VALUE : match[2] / (match[3] ?? 1);
}

// Empty cells always come last.
function sortBy(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compareText = new Intl.Collator("en", { numeric: true }).compare;
  const rows = [...table.tBodies[0].rows].sort((...pair) => {
    const [a, b] = pair.map((row) => row.cells[heading.cellIndex].textContent);
    return !a - !b || sign * (leadingNumber(a) - leadingNumber(b) || compareText(a, b));
  });
  for (const row of rows) table.tBodies[0].append(row);
  updateRows(table);
}

// A word such as k=8 must equal that column. Any other must occur somewhere in the row.
function filterRecords(query) {
  const table = byId("records"), rows = table.tBodies[0].rows;
  const columns = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  filteredOut.clear();
  for (const row of rows) {
    const cells = [...row.cells].map((cell) => cell.textContent.toLowerCase());
    const matches = words.every((word) => {
      const column = word.includes("=") ? columns.indexOf(word.split("=")[0]) : -1;
      if (column < 0) return cells.some((cell) => cell.includes(word));
      return cells[column] === word.slice(word.indexOf("=") + 1);
    });
    if (!matches) filteredOut.add(row);
  }
  byId("count").textContent = `${rows.length - filteredOut.size} of ${rows.length} match`;
  updateRows(table);
}
