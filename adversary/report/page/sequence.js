// Drawing a sequence after `step` requests, on a line or in a finite metric.
function loadsAfter(view, panel, step) {
  const loads = view.capacities.map(() => 0);
  for (const j of panel.online.slice(0, step)) loads[j] += 1;
  return loads;
}

// A square that fills from the bottom as the server does.
function serverMark(x, y, width, height, load, capacity) {
  const box = { x: x - width / 2, y: y - height / 2, width, height };
  const level = (height * load) / capacity;
  return [
    svg("rect", { ...box, class: load === capacity ? "server full" : "server" }),
    load > 0 && svg("rect", { ...box, y: box.y + height - level, height: level, class: "used" }),
  ];
}

// The servers in a row at the top, and below them `rows` rows, one for each request.
function linePicture(view, panel, step, width, rows) {
  const margin = 16, top = 44, k = view.capacities.length;
  const x = view.x.map((share) => margin + share * (width - 2 * margin));
  const row = clamp(Math.min(3, 1500 / rows), 520 / rows, 32);
  const y = (n) => top + row * (n + 0.5);
  const bottom = top + row * panel.requests.length, height = top + row * rows + 6;
  const loads = loadsAfter(view, panel, step);
  const size = clamp(3, (width - 2 * margin) / k - 2, 12);
  let lastLabelEnd = -Infinity;
  const servers = view.capacities.map((capacity, j) => {
    const label = view.labels[j], halfWidth = 4 * label.length + 4;
    const fits = x[j] - halfWidth >= lastLabelEnd;
    if (fits) lastLabelEnd = x[j] + halfWidth;
    const end = loads[j] === capacity ? y(panel.online.lastIndexOf(j)) : bottom;
    return [
      fits && textAt(clamp(halfWidth - 4, x[j], width - halfWidth + 4), 13, label),
      segment(x[j], 26, x[j], end, "guide"),
      serverMark(x[j], 26, size, 12, loads[j], capacity),
    ];
  });
  const dot = clamp(1.2, Math.min(row / 3, width / k / 5), 4.5), stroke = clamp(1.2, row / 4, 2.5);
  const steps = panel.requests.map((point, n) => {
    const matches = [["offline", 1], ["online", -1]].map(([side, shift]) => {
      const to = x[panel[side][n]], level = y(n) + (shift * dot) / 2, back = Math.sign(x[point] - to);
      const head = `M${to},${level}l${back * dot * 1.8},${-dot}v${2 * dot}z`;
      if (panel[side][n] === point) return null;
      return [segment(x[point], level, to + back * dot, level, side, stroke), svg("path", { d: head, class: `end ${side}` })];
    });
    const label = panel.requestLabels[n], halfWidth = 3.3 * label.length;
    return svg(
      "g", { class: n < step ? "" : "later" }, matches,
      svg("circle", { cx: x[point], cy: y(n), r: dot, class: panel.online[n] === point ? "request idle" : "request" }),
      point >= k && row >= 24 && textAt(clamp(halfWidth, x[point], width - halfWidth), y(n) - 9, label, "minor"),
    );
  });
  const highlight = step > 0 && svg("rect", { y: y(step - 1) - row / 2, width, height: row, class: "now" });
  return picture(width, height, panel.title, highlight, servers, steps);
}

// The metric as a graph, with an arrow from each request to its server on either side.
function metricPicture(view, panel, step, width) {
  const margin = 36, side = Math.min(width, 520) - 2 * margin;
  const x = view.x.map((share) => margin + share * side), y = view.y.map((share) => margin + share * side);
  const loads = loadsAfter(view, panel, step);
  const edges = view.edges.map(([a, b, length]) => [
    segment(x[a], y[a], x[b], y[b], "guide"),
    view.edges.length <= 30 && textAt((x[a] + x[b]) / 2, (y[a] + y[b]) / 2 + 4, length, "minor"),
  ]);
  const steps = panel.requests.slice(0, step).map((a, n) => {
    const matches = [["offline", 1], ["online", -1]].map(([kind, turn]) => {
      const b = panel[kind][n];
      // A long arrow bends less, so that it stays within the margin.
      const bend = turn * Math.min(0.2, (1.8 * margin) / Math.hypot(x[b] - x[a], y[b] - y[a]));
      const via = [(x[a] + x[b]) / 2 + bend * (y[b] - y[a]), (y[a] + y[b]) / 2 - bend * (x[b] - x[a])];
      const angle = (Math.atan2(y[b] - via[1], x[b] - via[0]) * 180) / Math.PI;
      const transform = `translate(${x[b]} ${y[b]}) rotate(${angle})`;
      return a !== b && [
        svg("path", { d: `M${x[a]},${y[a]}Q${via} ${x[b]},${y[b]}`, class: kind, "stroke-width": 2.5 }),
        svg("path", { d: "M-8,0l-11,-5v10z", transform, class: `end ${kind}` }),
      ];
    });
    return svg("g", { class: n + 1 < step ? "earlier" : "" }, matches);
  });
  const current = panel.requests[step - 1];
  const highlight = step > 0 && svg("circle", { cx: x[current], cy: y[current], r: 20, class: "now" });
  const points = view.labels.map((label, n) => [
    n < loads.length
      ? serverMark(x[n], y[n], 14, 14, loads[n], view.capacities[n])
      : svg("circle", { cx: x[n], cy: y[n], r: 4, class: panel.requests.includes(n) ? "request" : "server" }),
    textAt(x[n], y[n] - 13, label.length > 14 ? `${label.slice(0, 12)}…` : label),
  ]);
  return picture(width, Math.max(...y) + margin, panel.title, highlight, edges, steps, points);
}

function runningCosts(view, panel, step) {
  const request = `Request ${step} of ${panel.requests.length}, at ${panel.requestLabels[step - 1]}`;
  const line = (side, name) => {
    const choice = step ? `${serverName(view, panel[side][step - 1])}, ` : "";
    return html("span", { class: side }, `${name}: ${choice}cost so far ${panel[`${side}Costs`][step]}`);
  };
  return html(
    "p", { class: "running" }, html("span", {}, step ? request : "No request yet"),
    line("online", "Algorithm"), line("offline", "Optimum"),
  );
}
