// Playing requests against an automaton. A number is [numerator, denominator], so ties are exact.
function parseFraction(text) {
  const parts = /^(-?)(\d*)(?:\.(\d*))?(?:\/(0*[1-9]\d*))?$/.exec(text.trim());
  if (!parts || !(parts[2] || parts[3])) return null;
  const [, sign, whole, decimals = "", divisor = "1"] = parts;
  return [BigInt(sign + whole + decimals), 10n ** BigInt(decimals.length) * BigInt(divisor)];
}

function lowestTerms([numerator, denominator]) {
  let [a, b] = [numerator < 0n ? -numerator : numerator, denominator];
  while (b) [a, b] = [b, a % b];
  return [numerator / a, denominator / a];
}

const plus = ([a, b], [c, d]) => lowestTerms([a * d + c * b, b * d]);
const minus = (x, [c, d]) => plus(x, [-c, d]);
const distance = (x, y) => (minus(x, y)[0] < 0n ? minus(y, x) : minus(x, y));
const fractionText = ([numerator, denominator]) => (denominator === 1n ? `${numerator}` : `${numerator}/${denominator}`);

// `room` is each server's free slots. `optimum` maps each possible `room` to the least cost of reaching it.
function newRun(view, capacity) {
  const room = view.capacities ?? view.servers.map(() => capacity);
  return { state: 0, room: [...room], online: [0n, 1n], optimum: new Map([[room.join(), [0n, 1n]]]) };
}

function holds(condition, text, x) {
  if (condition === "else") return true;
  if (condition[0] === "=") return condition.slice(1) === text;
  const [beyond] = minus(x, parseFraction(condition.replace(/^<=?/, "")));
  return condition[1] === "=" ? beyond <= 0n : beyond < 0n;
}

// Updates the run and returns a line that describes the step, or null if the text is no request.
function serveRequest(view, run, text) {
  const x = parseFraction(text);
  const distances = view.points
    ? new Map(view.points).get(text)?.map(parseFraction)
    : x && view.servers.map((server) => distance(x, parseFraction(server)));
  if (!distances) return null;
  const [, j, withRoom, whenFull] = view.states[run.state].find(([condition]) => holds(condition, text, x));
  const line = `${text}: q${run.state} gives it to ${serverName(view, j)}, at cost ${fractionText(distances[j])}`;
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

function costsText(run) {
  const [a, b] = run.online;
  const [c, d] = [...run.optimum.values()].reduce((x, y) => (minus(x, y)[0] <= 0n ? x : y));
  const ratio = c ? fractionText(lowestTerms([a * d, b * c])) : a ? "inf" : "1";
  return `Algorithm ${fractionText([a, b])}, optimum ${fractionText([c, d])}, ratio ${ratio}. Free slots: ${run.room.join(", ")}.`;
}

function startPlaying(view) {
  const capacity = clamp(1, Math.round(byId("play-capacity").value) || 1, 4), run = newRun(view, capacity);
  const hint = view.points ? `Name a point: ${view.points.map(([name]) => name).join(", ")}.` : "Give a number.";
  byId("capacity-field").hidden = Boolean(view.capacities);
  byId("play-capacity").value = capacity;
  byId("request").disabled = false;
  byId("served").replaceChildren();
  byId("costs").textContent = `Play the adversary. Servers: ${view.labels.join(", ")}. ${hint}`;
  byId("request-form").onsubmit = (event) => {
    event.preventDefault();
    const line = run.room.some(Boolean) && serveRequest(view, run, byId("request").value.trim());
    byId("costs").textContent = line === null ? hint : costsText(run);
    if (!line) return;
    byId("served").append(html("li", {}, line));
    byId("request").value = "";
    byId("request").disabled = !run.room.some(Boolean);
  };
}
