// Playing requests against an automaton. A number is [numerator, denominator], so ties are exact.
function fraction(text) {
  const parts = /^(-?)(\d*)(?:\.(\d*))?(?:\/(0*[1-9]\d*))?$/.exec(text.trim());
  if (!parts || !(parts[2] || parts[3])) return null;
  const [, sign, whole, decimals = "", divisor = "1"] = parts;
  return [BigInt(sign + whole + decimals), 10n ** BigInt(decimals.length) * BigInt(divisor)];
}

function reduced([top, bottom]) {
  let [a, b] = [top < 0n ? -top : top, bottom];
  while (b) [a, b] = [b, a % b];
  return [top / a, bottom / a];
}

const plus = ([a, b], [c, d]) => reduced([a * d + c * b, b * d]);
const minus = (x, [c, d]) => plus(x, [-c, d]);
const apart = (x, y) => (minus(x, y)[0] < 0n ? minus(y, x) : minus(x, y));
const spelled = ([top, bottom]) => (bottom === 1n ? `${top}` : `${top}/${bottom}`);

// The optimum is kept as its least cost for each room that it may have left.
function newRun(view, capacity) {
  const room = view.capacities ?? view.servers.map(() => capacity);
  return { state: 0, room: [...room], online: [0n, 1n], optimum: new Map([[room.join(), [0n, 1n]]]) };
}

function holds(condition, text, x) {
  if (condition === "else") return true;
  if (condition[0] === "=") return condition.slice(1) === text;
  const [beyond] = minus(x, fraction(condition.replace(/^<=?/, "")));
  return condition[1] === "=" ? beyond <= 0n : beyond < 0n;
}

// What happened, or null if the text is no request.
function served(view, run, text) {
  const x = fraction(text);
  const distances = view.points
    ? new Map(view.points).get(text)?.map(fraction)
    : x && view.servers.map((server) => apart(x, fraction(server)));
  if (!distances) return null;
  const [, j, withRoom, whenFull] = view.states[run.state].find(([it]) => holds(it, text, x));
  const line = `${text}: q${run.state} gives it to ${serverName(view, j)}, at cost ${spelled(distances[j])}`;
  run.state = --run.room[j] ? withRoom : whenFull;
  run.online = plus(run.online, distances[j]);
  const next = new Map();
  for (const [key, cost] of run.optimum) {
    const room = key.split(",").map(Number);
    room.forEach((left, t) => {
      const after = room.with(t, left - 1).join(), total = plus(cost, distances[t]);
      if (left && !(next.has(after) && minus(next.get(after), total)[0] <= 0n)) next.set(after, total);
    });
  }
  run.optimum = next;
  return line;
}

function standing(run) {
  const [a, b] = run.online;
  const [c, d] = [...run.optimum.values()].reduce((x, y) => (minus(x, y)[0] <= 0n ? x : y));
  const ratio = c ? spelled(reduced([a * d, b * c])) : a ? "inf" : "1";
  return `Algorithm ${spelled([a, b])}, optimum ${spelled([c, d])}, ratio ${ratio}. Room left: ${run.room.join(", ")}.`;
}

function startPlaying(view) {
  const capacity = clamp(1, Math.round(byId("capacity").value) || 1, 4), run = newRun(view, capacity);
  const hint = view.points ? `Name a point: ${view.points.map(([name]) => name).join(", ")}.` : "Give a number.";
  byId("room").hidden = Boolean(view.capacities);
  byId("capacity").value = capacity;
  byId("request").disabled = false;
  byId("served").replaceChildren();
  byId("standing").textContent = `Play the adversary. Servers: ${view.labels.join(", ")}. ${hint}`;
  byId("ask").onsubmit = (event) => {
    event.preventDefault();
    const line = run.room.some(Boolean) && served(view, run, byId("request").value.trim());
    byId("standing").textContent = line === null ? hint : standing(run);
    if (!line) return;
    byId("served").append(html("li", {}, line));
    byId("request").value = "";
    byId("request").disabled = !run.room.some(Boolean);
  };
}
