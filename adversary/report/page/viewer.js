// Which record is on show and at which step, and what each control does.
const views = new Map(Object.entries(JSON.parse(byId("views").textContent)));
const linkOf = (row) => row.querySelector("a").getAttribute("href");
let shown = null, step = 0;

const longestPanel = () => Math.max(...shown.panels.map((panel) => panel.requests.length));

function goTo(wanted) {
  const rows = longestPanel();
  step = clamp(0, wanted, rows);
  byId("step").textContent = `step ${step} of ${rows}`;
  byId("first").disabled = byId("back").disabled = step === 0;
  byId("next").disabled = byId("last").disabled = step === rows;
  shown.panels.forEach((panel, n) => {
    const frame = byId("panels").children[n], at = Math.min(step, panel.requests.length);
    const draw = shown.edges ? metricPicture : linePicture;
    const drawing = draw(shown, panel, at, Math.min(frame.clientWidth, 760), Math.max(rows, 1));
    frame.replaceChildren(html("h3", {}, panel.title), runningCosts(shown, panel, at), drawing);
  });
}

function drawSearches() {
  const rows = [...(byId("records")?.tBodies[0].rows ?? [])].filter((row) => !row.hidden);
  const searches = rows.map((row) => views.get(linkOf(row))).filter((view) => view.progress.length);
  byId("searches").hidden = !searches.length;
  const frame = byId("convergence");
  frame.replaceChildren(convergencePicture(searches, shown, Math.max(frame.clientWidth, 200)));
}

function show(link) {
  if (!views.has(link)) return false;
  shown = views.get(link);
  byId("viewer").hidden = false;
  byId("title").textContent = shown.title;
  byId("status").textContent = shown.status;
  byId("permalink").href = link;
  const commands = shown.commands.map(([purpose, line]) => [html("dt", {}, purpose), html("dd", {}, html("code", {}, line))]);
  byId("commands").replaceChildren(...commands.flat());
  byId("stepper").hidden = !shown.panels;
  byId("unfolder").hidden = !shown.tree;
  byId("player").hidden = !shown.states;
  byId("argument").textContent = shown.argument ?? "";
  if (shown.states) startPlaying(shown);
  if (shown.tree) {
    byId("tree").replaceChildren(strategyBranch(shown, shown.tree));
    byId("tree").firstChild.open = true;
    byId("omitted").textContent = "Each line is a reply of the algorithm. Ratios are cut off, never rounded up. " +
      (shown.onLine ? "Replies past the two nearest free servers do no better, and are in the record only." : "");
  } else if (shown.panels) {
    byId("panels").replaceChildren(...shown.panels.map(() => html("div", {})));
    byId("reading").textContent = shown.edges
      ? "Grey lines carry the distances; the layout only approximates them."
      : "Time runs down, and a server’s line ends when it is full.";
    goTo(Infinity);
  }
  for (const row of document.querySelectorAll("#records tbody tr, #bounds tbody tr")) {
    row.classList.toggle("shown", linkOf(row) === link);
  }
  drawSearches();
  return true;
}

function follow(link) {
  if (show(link)) byId("viewer").scrollIntoView();
}

for (const heading of document.querySelectorAll("th")) heading.onclick = () => sortBy(heading);
byId("first").onclick = () => goTo(0);
byId("back").onclick = () => goTo(step - 1);
byId("next").onclick = () => goTo(step + 1);
byId("last").onclick = () => goTo(Infinity);
byId("restart").onclick = byId("capacity").onchange = () => startPlaying(shown);
byId("unfold").onclick = () => unfoldAll(true);
byId("fold").onclick = () => unfoldAll(false);
if (byId("filter")) {
  byId("filter").oninput = () => {
    filterRecords(byId("filter").value);
    drawSearches();
  };
  filterRecords("");
}
addEventListener("keydown", (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const elsewhere = event.target.matches("input, .scroll") || event.altKey || event.metaKey;
  if (move && shown?.panels && !elsewhere) goTo(step + move);
});
addEventListener("resize", () => {
  if (shown?.panels) goTo(step);
  drawSearches();
});
// A link to the record that is already in the address changes no hash.
addEventListener("click", (event) => {
  if (event.target.getAttribute("href") === location.hash) follow(location.hash);
});
addEventListener("hashchange", () => follow(location.hash));
show(byId("views").dataset.featured);
follow(location.hash);
