// The viewer: which record is open and at which step, and what each control does.
const views = new Map(Object.entries(JSON.parse(byId("views").textContent)));
const linkOf = (row) => row.querySelector("a").getAttribute("href");
let openView = null, step = 0;

function goToStep(wanted) {
  const lastStep = Math.max(...openView.panels.map((panel) => panel.requests.length));
  step = clamp(0, wanted, lastStep);
  byId("step").textContent = `step ${step} of ${lastStep}`;
  byId("first").disabled = byId("back").disabled = step === 0;
  byId("next").disabled = byId("last").disabled = step === lastStep;
  openView.panels.forEach((panel, index) => {
    const frame = byId("panels").children[index], ownStep = Math.min(step, panel.requests.length);
    const draw = openView.edges ? metricPicture : linePicture;
    const drawing = draw(openView, panel, ownStep, Math.min(frame.clientWidth, 760), Math.max(lastStep, 1));
    frame.replaceChildren(html("h3", {}, panel.title), runningCosts(openView, panel, ownStep), drawing);
  });
}

function showSequence(view) {
  byId("panels").replaceChildren(...view.panels.map(() => html("div", {})));
  byId("reading-help").textContent = view.edges
    ? "Grey lines carry the distances; the layout only approximates them."
    : "Time runs down, and a server’s line ends when it is full.";
  goToStep(Infinity);
}

function drawConvergence() {
  const rows = byId("records") ? matchingRows(byId("records")) : [];
  const searches = rows.map((row) => views.get(linkOf(row))).filter((view) => view.progress.length);
  byId("searches").hidden = !searches.length;
  const frame = byId("convergence");
  frame.replaceChildren(convergencePicture(searches, openView, clamp(200, frame.clientWidth, 760)));
}

// False if the link is not that of a record.
function openRecord(link) {
  if (!views.has(link)) return false;
  openView = views.get(link);
  byId("viewer").hidden = false;
  byId("title").textContent = openView.title;
  byId("status").textContent = openView.status;
  byId("permalink").href = link;
  byId("commands").replaceChildren(
    ...openView.commands.flatMap(([purpose, line]) => [html("dt", {}, purpose), html("dd", {}, html("code", {}, line))]),
  );
  byId("stepper").hidden = !openView.panels;
  byId("strategy").hidden = !openView.tree;
  byId("player").hidden = !openView.states;
  byId("picture").replaceChildren(
    openView.picture ? html("img", { src: openView.picture, alt: "The ratio against k" }) : "",
  );
  byId("argument").textContent = openView.argument ?? "";
  if (openView.panels) showSequence(openView);
  if (openView.tree) showStrategy(openView);
  if (openView.states) startPlaying(openView);
  for (const anchor of document.querySelectorAll("#tabs a, td a")) {
    (anchor.closest("tr") ?? anchor).classList.toggle("open", anchor.getAttribute("href") === link);
  }
  drawConvergence();
  return true;
}

function followLink(link) {
  if (openRecord(link) && byId("viewer").getBoundingClientRect().top < 0) byId("viewer").scrollIntoView();
}

document.querySelectorAll("table").forEach(setUpTable);
byId("first").onclick = () => goToStep(0);
byId("back").onclick = () => goToStep(step - 1);
byId("next").onclick = () => goToStep(step + 1);
byId("last").onclick = () => goToStep(Infinity);
byId("restart").onclick = byId("play-capacity").onchange = () => startPlaying(openView);
byId("unfold").onclick = () => setAllBranchesOpen(true);
byId("fold").onclick = () => setAllBranchesOpen(false);
if (byId("filter")) {
  byId("filter").oninput = () => {
    filterRecords(byId("filter").value);
    drawConvergence();
  };
  filterRecords("");
}
addEventListener("keydown", (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const hasOtherUse = event.target.matches("input, .scroll") || event.altKey || event.metaKey;
  if (move && openView?.panels && !hasOtherUse) goToStep(step + move);
});
addEventListener("resize", () => {
  if (openView?.panels) goToStep(step);
  drawConvergence();
});
// A link to the address that is already open fires no "hashchange".
addEventListener("click", (event) => {
  if (event.target.getAttribute("href") === location.hash) followLink(location.hash);
});
addEventListener("hashchange", () => followLink(location.hash));
openRecord(byId("views").dataset.first);
followLink(location.hash);
