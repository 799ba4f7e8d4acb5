// The boxes are HTML, so that their text wraps and their links work; the lines between them are SVG.

const MOST_NEIGHBOURS = 10;
const NEIGHBOUR_HEIGHT = 36;

function lines(height, paths, style) {
  const box = { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none", "aria-hidden": "true", style };
  return h("svg", box, paths.map(([d, unmet]) => h("path", { d, class: unmet && "unmet" })));
}

function source(step) {
  if (step.whom === "no provider") return h("b", {}, step.whom);
  if (step.whom === "itself" || !bundleOf(step.provider)) return step.whom;
  return h("a", { href: address({ bundle: step.provider }) }, step.whom);
}

function chainDrawing(indexes) {
  const item = (step) =>
    h("li", { class: step.whom === "no provider" && "dead" },
      h("span", {}, step.what, step.whom === "no provider" ? ": " : " ", source(step)),
      h("small", {}, step.place));
  return indexes.length > 0 && h("ol", { class: "chain" }, indexes.map((index) => item(stepAt(index))));
}

// Two chains that part at the bundle and meet at the package.
function conflictDrawing(cause) {
  const side = (indexes) => {
    const steps = indexes.map((index) => stepAt(index));
    const origin = steps.at(-1).provider;
    return h("ol", {},
      steps.map((step) => h("li", { class: "node" }, step.what, " ", source(step), h("small", {}, step.place))),
      origin && h("li", { class: "node end" }, bundleLink(origin)) || null);
  };
  const curve = (from, to) => [`M${from} 0C${from} 20 ${to} 10 ${to} 30`];
  return h("figure", { class: "conflict", "aria-label": `Two chains that meet at ${cause.subject}` },
    h("div", { class: "node focus" }, bundleLink(cause.bundle)),
    lines(30, [curve(50, 25), curve(50, 75)]),
    h("div", { class: "sides" }, cause.sides.map(side)),
    lines(30, [curve(25, 50), curve(75, 50)]),
    h("div", { class: "node clash" }, `✕ ${cause.subject}`, h("small", {}, "the two chains disagree")));
}

// Each neighbour is { text, href, unmet }. The closest few stand for the rest.
function neighbourhoodDrawing(id, dependants, providers, blocked = false) {
  const few = (all) => {
    const rest = all.slice(MOST_NEIGHBOURS - 1);
    if (rest.length < 2) return all;
    return [...all.slice(0, MOST_NEIGHBOURS - 1), { text: `and ${number(rest.length)} more`, unmet: rest[0].unmet }];
  };
  const [left, right] = [few(dependants), few(providers)];
  const height = Math.max(left.length, right.length, 1) * NEIGHBOUR_HEIGHT;
  const box = ({ text, href, unmet }) =>
    h("li", {}, h(href ? "a" : "span", { class: `node${unmet ? " unmet" : ""}`, href, title: text }, text));
  const column = (nodes) => h("ul", {}, nodes.length ? nodes.map(box) : h("li", { class: "none" }, "Nothing"));
  const fan = (nodes, outer, inner) => {
    const paths = nodes.map((node, n) => {
      const y = height / 2 + (n - (nodes.length - 1) / 2) * NEIGHBOUR_HEIGHT;
      return [`M${outer} ${y}C50 ${y} 50 ${height / 2} ${inner} ${height / 2}`, node.unmet];
    });
    return lines(height, paths, `height: ${height}px`);
  };
  return h("figure", { class: "neighbours", "aria-label": `The ${data.noun} between its dependants and its providers` },
    h("h3", {}, `${blocked ? "Holds up" : "Needed by"} ${number(dependants.length)}`), column(left), fan(left, 0, 100),
    h("div", { class: "node focus" }, breakable(bundleOf(id).name)),
    fan(right, 100, 0), h("h3", {}, `${blocked ? "Waits for" : "Needs"} ${number(providers.length)}`), column(right));
}
