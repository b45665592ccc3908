// Each search's best estimate against the trial, on a logarithmic axis.
function convergencePicture(searches, shown, width) {
  const left = 46, top = 12, height = 250, bottom = height - 38;
  const longest = searches.reduce((most, view) => Math.max(most, view.progress.at(-1)[0]), 4);
  const x = (trial) => left + (Math.log(trial) / Math.log(longest)) * (width - left - 16);
  const y = (share) => bottom - share * (bottom - top);
  const grid = [0, 25, 50, 75, 100].map((percent) => [
    segment(left, y(percent / 100), x(longest), y(percent / 100), "guide", 0.5),
    caption(20, y(percent / 100) + 4, `${percent}%`),
  ]);
  for (let trial = 1; trial <= longest; trial *= longest > 300 ? 10 : 2) {
    grid.push(caption(x(trial), bottom + 16, String(trial)));
  }
  const lines = searches.toSorted((a, b) => (a === shown) - (b === shown)).map((view) => {
    const last = view.progress.at(-1)[1], [trial, first] = view.progress[0];
    const stairs = view.progress.map(([at, estimate]) => `H${x(at)}V${y(estimate / last)}`);
    const d = `M${x(trial)},${y(first / last)}${stairs.join("")}`;
    return svg("path", { d, class: view === shown ? "search shown" : "search" }, svg("title", {}, view.title));
  });
  const axis = caption((left + width) / 2, height - 4, "trial");
  return picture(width, height, "Best estimate against trial", grid, axis, lines);
}
