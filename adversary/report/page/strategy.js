// A strategy as a tree that unfolds: the algorithm's reply, then the adversary's next request.
function strategyBranch(view, node) {
  const reply = node.reply < 0 ? "" : `To ${serverName(view, node.reply)}`;
  if (node.costs) {
    const others = node.others ? ` The other ${node.others} replies cost no less.` : "";
    const costs = html("span", { class: "note" }, ` ALG ${node.costs[0]}, OPT ${node.costs[1]}${others}`);
    return html("p", { class: "leaf" }, `${reply}: `, html("b", {}, `ratio ${node.ratio}`), costs);
  }
  const [top, bottom] = node.request.split("/");
  const near = view.onLine && bottom > 10 ? ` ≈ ${(top / bottom).toFixed(3)}` : "";
  const summary = html(
    "summary", {}, reply ? `${reply}, then request ` : "Request ", html("b", {}, node.request), near,
    html("span", { class: "note" }, ` · forces ${node.ratio}`),
  );
  return html("details", {}, summary, node.cases.map((child) => strategyBranch(view, child)));
}

function unfoldAll(open) {
  for (const branch of byId("tree").querySelectorAll("details")) branch.open = open;
}
