// The views of one bundle and of one root cause.

const whyOf = new Map((data.why ?? []).map((why) => [why.bundle, why]));
const rootCause = (rank) => rowsOf("root_causes")[rank - 1];
const stepAt = (index) => rowsOf("steps")[index];
const card = (title, ...content) => h("section", { class: "card" }, h("h2", {}, title), content);
const shellWord = (text) => (/^\w[\w.@-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function tableCard(title, name, rows, ...without) {
  return rows.length > 0 && card(title, tableOf(title, rows, shownColumns(name, ...without)));
}

function causeDrawing(cause, path) {
  const meet = cause.sides.length === 2 && cause.sides.every((side) => side.length);
  return [
    chainDrawing([...path, ...cause.last]),
    meet ? conflictDrawing(cause) : cause.sides.map(chainDrawing),
    cause.near.map((miss) => h("p", { class: "near" }, `Near miss: ${miss}`)),
  ];
}

// The first in full, and the others only when they are asked for.
function firstAndOthers([first, ...others], draw, summary) {
  if (!others.length) return draw(first);
  const toggle = () => details.children.length === 1 && details.append(h("div", {}, others.map(draw)));
  const details = h("details", { toggle }, h("summary", {}, summary(others.length)));
  return [draw(first), details];
}

function whyCard(why) {
  const groups = [...groupBy(why.causes, ([index]) => data.causes[index].ranks[0])].sort(([a], [b]) => a - b);
  const group = ([rank, causes]) => {
    const root = rootCause(rank);
    const sentence = data.causes[causes[0][0]].kind === "missing" ? root.message : data.causes[causes[0][0]].message;
    return h("div", { class: "cause" },
      h("div", { class: "heading" },
        h("h3", {}, sentence.replace(/^(nothing|there|the) /, (word) => word[0].toUpperCase() + word.slice(1))),
        h("a", { href: address({ cause: rank }) }, `Root cause ${rank}, blocks ${root.blocks_exact ? "" : "at least "}${number(root.blocks)}`)),
      firstAndOthers(causes, ([index, path]) => causeDrawing(data.causes[index], path), (n) => counted(n, "more chain")));
  };
  const fixes = "fixes" in data.tables;
  return [
    card("Why it does not resolve", groups.map(group),
      why.text && h("details", {}, h("summary", {}, "The whole answer, as text"), h("pre", { tabindex: 0 }, why.text)),
      !fixes && h("p", { class: "foot" }, "For fixes that are known to work: ",
        h("code", {}, data.noun === "unit"
          ? `whywire select ${shellWord(why.bundle)} --repo SITE`
          : `whywire why ${why.bundle.startsWith("-") ? "-- " : ""}${shellWord(why.bundle)} PATH...`))),
    fixes && tableCard("Any one of these makes it resolve", "fixes", about("fixes", why.bundle), "bundle"),
  ];
}

const about = (name, id) => rowsOf(name).filter((row) => row.bundle === id);

const namesakes = memo(() => groupBy(rowsOf("bundles"), (bundle) => bundle.name));

function neighbour(id, unmet) {
  if (!bundleOf(id)) return { text: id.replace(/@[^@]*$/, ""), unmet }; // it is the target's, and has no page
  const { name, version } = bundleOf(id);
  const ambiguous = namesakes().get(name).length > 1;
  return { text: `${unmet ? "✕ " : ""}${name}${ambiguous ? ` ${version}` : ""}`, href: address({ bundle: id }), unmet };
}

// Those with the most wires first.
function wiredNeighbours(wires, end, id) {
  const groups = [...groupBy(wires.filter((wire) => wire[end] !== id), (wire) => wire[end])];
  return groups.sort((a, b) => b[1].length - a[1].length).map(([other]) => neighbour(other, false));
}

function blockedNeighbourhood(why) {
  const bundles = rowsOf("bundles"), place = bundles.findIndex((row) => row.bundle === why.bundle);
  const across = (side) => [...new Set(data.waiting.filter((group) => group[side].includes(place)).flatMap((group) => group[1 - side]))]
    .sort((a, b) => a - b).map((index) => bundles[index]);
  const own = new Set(why.causes.filter(([, path]) => !path.length).map(([index]) => data.causes[index].ranks[0]));
  const lacks = [...own].map((rank) => ({ text: `✕ ${rootCause(rank).subject}`, href: address({ cause: rank }), unmet: true }));
  const providers = across(0).map((other) => neighbour(other.bundle, true));
  const dependants = across(1);
  return [
    card("Neighbourhood",
      neighbourhoodDrawing(why.bundle, dependants.map((each) => neighbour(each.bundle, true)), [...lacks, ...providers], true)),
    tableCard("Dependants that it blocks", "bundles", dependants, "resolved", "wires", "file"),
  ];
}

function wiredNeighbourhood(id) {
  const own = rowsOf("wires").filter((wire) => wire.requirer === id);
  const taken = rowsOf("wires").filter((wire) => wire.provider === id && wire.requirer !== id);
  return [
    card("Neighbourhood",
      neighbourhoodDrawing(id, wiredNeighbours(taken, "requirer", id), wiredNeighbours(own, "provider", id))),
    tableCard("Optional requirements that have no wire", "dropped", about("dropped", id), "bundle", "file"),
    tableCard("Wires", "wires", own, "requirer"),
    tableCard("Dependants", "wires", taken, "provider"),
  ];
}

function bundleView(id) {
  const bundle = bundleOf(id) ?? sorted(namesakes().get(id) ?? [], "version", true)[0];
  if (!bundle) return null;
  const why = whyOf.get(bundle.bundle);
  return [
    h("h1", {}, bundle.name, " ", h("small", {}, bundle.version)),
    h("p", { class: "about" }, verdict(bundle.resolved), " ", bundle.file),
    why ? [h("p", { class: "lead" }, why.headline), whyCard(why), blockedNeighbourhood(why)] : wiredNeighbourhood(bundle.bundle),
    tableCard("Audit findings", "findings", about("findings", bundle.bundle), "bundle", "file"),
  ];
}

function causeView(rank) {
  const root = rootCause(rank);
  if (!root) return null;
  const places = data.causes.filter((cause) => cause.ranks.includes(rank));
  const missing = places[0].kind === "missing";
  const breaks = root.breaks ? `, and ${number(root.breaks)} would no longer` : "";
  const conflict = (cause) => h("div", { class: "cause" }, h("h3", {}, cause.message), causeDrawing(cause, []));
  const asker = (cause) => {
    const step = stepAt(cause.last[0]);
    return { bundle: cause.bundle, requirement: step.what, place: step.place };
  };
  const nearMisses = [...new Set(places.flatMap((cause) => cause.near))];
  return [
    h("h1", {}, root.subject),
    h("p", { class: "about" }, badge("error", root.kind), ` Root cause ${rank}: ${root.message}.`),
    h("p", { class: "lead" }, h("strong", {}, `${root.remedy}. `),
      `It blocks ${root.blocks_exact ? "" : "at least "}${counted(root.blocks, data.noun)}. ` +
      `If it alone were fixed, ${root.mends_exact ? "" : "at least "}${number(root.mends)} would resolve${breaks}.`),
    nearMisses.map((miss) => h("p", { class: "note" }, `Near miss: ${miss}`)),
    missing
      ? card("Who asks for it", tableOf("Who asks for it", places.map(asker), ["bundle", "requirement", "place"]))
      : card("The conflict", firstAndOthers(places, conflict, (n) => counted(n, "more such conflict"))),
    tableCard("What it blocks", "blocked", rowsOf("blocked").filter((row) => row.root_cause === rank), "root_cause"),
  ];
}
