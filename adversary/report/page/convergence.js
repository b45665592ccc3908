// Each search's best estimate against the trial, on a logarithmic axis.
function convergencePicture(searches, openView, width) {
  const left = 46, top = 12, height = 250, bottom = height - 38;
  const lastTrial = searches.reduce((most, view) => Math.max(most, view.progress.at(-1)[0]), 4);
  const x = (trial) => left + (Math.log(trial) / Math.log(lastTrial)) * (width - left - 16);
  const y = (share) => bottom - share * (bottom - top);
  const grid = [0, 25, 50, 75, 100].map((percent) => [
    segment(left, y(percent / 100), x(lastTrial), y(percent / 100), "guide", 0.5),
    textAt(20, y(percent / 100) + 4, `${percent}%`),
  ]);
  for (let trial = 1; trial <= lastTrial; trial *= lastTrial > 300 ? 10 : 2) {
    grid.push(textAt(x(trial), bottom + 16, String(trial)));
  }
  const lines = searches.toSorted((a, b) => (a === openView) - (b === openView)).map((view) => {
    const last = view.progress.at(-1)[1], [trial, first] = view.progress[0];
    const stairs = view.progress.map(([later, estimate]) => `H${x(later)}V${y(estimate / last)}`);
    const d = `M${x(trial)},${y(first / last)}${stairs.join("")}`;
    return svg("path", { d, class: view === openView ? "search open" : "search" }, svg("title", {}, view.title));
  });
  const axis = textAt((left + width) / 2, height - 4, "trial");
  return picture(width, height, "Best estimate against trial", grid, axis, lines);
}
