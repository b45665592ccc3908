"""The figure of a strategy: its tree of requests and replies, from left to right."""

from adversary.inputs.problems import problem_text
from adversary.records.kinds.strategy import Strategy
from adversary.report.figures.scene import LETTER_WIDTH, Label, Mark, Scene, Stroke
from adversary.report.notation import algebraic_text, full_ratio_text, lower_bound_text, point_label
from adversary.report.text.case_analysis import Case, case_tree


def strategy_scene(strategy: Strategy, max_leaves: int) -> Scene:
    """The tree down to the greatest depth at which it has at most `max_leaves` leaves."""
    root, depth = case_tree(strategy), strategy.problem.total_capacity
    while depth > 1 and _leaf_count(root, depth) > max_leaves:
        depth -= 1
    bound = lower_bound_text(strategy.lower_bound)
    if c := strategy.algebraic_ratio:
        bound = f"c = {full_ratio_text(c) if algebraic_text(c) else bound + '...'}"
    title = f"{problem_text(strategy.problem)}: every deterministic algorithm has ratio ≥ {bound}"
    scene = Scene(width=LETTER_WIDTH * len(title), height=1.0, labels=[Label((0.3, 0.35), title)])
    _draw_case(scene, root, 1.0, depth)
    scene.height += 0.6
    return scene


def _draw_case(scene: Scene, case: Case, x: float, depth: int) -> tuple[float, float]:
    """Draw `depth` levels of a subtree below all that is drawn, and return where its root is."""
    if not (case.cases and depth):
        scene.height += 0.6
        scene.width = max(scene.width, x + 3.2)
        ratio = "c" if case.is_tight else lower_bound_text(case.ratio, 4)
        text = ("ratio " if case.costs else "then at least ") + ratio
        scene.labels.append(Label((x + 0.1, scene.height), text, colour="offline"))
        return x, scene.height
    children = [_draw_case(scene, child, x + 2.1, depth - 1) for child in case.cases]
    y, fork = (children[0][1] + children[-1][1]) / 2, x + 0.9
    for child, (child_x, child_y) in zip(case.cases, children, strict=True):
        scene.strokes += [
            Stroke((x, y), (fork, y), "faint", 0.8),
            Stroke((fork, y), (fork, child_y), "faint", 0.8),
            Stroke((fork, child_y), (child_x, child_y), "faint", 0.8),
        ]
        reply = f"s{child.reply}"
        scene.labels.append(Label((fork + 0.05, child_y + 0.17), reply, colour="online"))
    scene.marks.append(Mark((x, y), "ink", "dot", 0.12))
    scene.labels.append(Label((x, y - 0.24), point_label(case.request, 7), "center"))
    return x, y


def _leaf_count(case: Case, depth: int) -> int:
    return sum(_leaf_count(child, depth - 1) for child in case.cases) if case.cases and depth else 1
