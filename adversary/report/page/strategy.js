// A strategy as a tree that unfolds: the algorithm's reply, then the adversary's next request.
function strategyBranch(view, node) {
  const reply = node.reply < 0 ? "" : `To ${serverName(view, node.reply)}`;
  if (node.costs) {
    const others = node.omitted ? ` The other ${node.omitted} replies cost no less.` : "";
    const costs = html("span", { class: "note" }, ` ALG ${node.costs[0]}, OPT ${node.costs[1]}${others}`);
    return html("p", { class: "leaf" }, `${reply}: `, html("b", {}, `ratio ${node.ratio}`), costs);
  }
  const decimal = node.decimal ? ` = ${node.decimal}` : "";
  const summary = html(
    "summary", {}, reply ? `${reply}, then request ` : "Request ", html("b", {}, node.request), decimal,
    html("span", { class: "note" }, ` · forces ${node.ratio}`),
  );
  return html("details", {}, summary, node.cases.map((child) => strategyBranch(view, child)));
}

function showStrategy(view) {
  byId("tree").replaceChildren(strategyBranch(view, view.tree));
  byId("tree").firstChild.open = true;
  byId("tree-note").textContent = "Each line is a reply of the algorithm. Ratios are cut off, never rounded up. " +
    (view.onLine ? "Replies past the two nearest free servers do no better, and are in the record only." : "");
}

function setAllBranchesOpen(open) {
  for (const branch of byId("tree").querySelectorAll("details")) branch.open = open;
}
