// The address says what is shown, so that any view can be shared: #bundle=ID, #cause=RANK, #table=NAME&q=WORDS.

const [overview, view, finder] = ["overview", "view", "find"].map((id) => document.getElementById(id));
const main = document.querySelector("main");
const pageTitle = document.title;

function tableView({ table: name, ...state }) {
  if (!Object.hasOwn(data.tables, name)) return null;
  const { title, about } = data.tables[name];
  const changed = (now) => {
    const set = Object.entries(now).filter(([, value]) => value);
    history.replaceState(null, "", address([["table", name], ...set]));
  };
  return [
    h("h1", {}, title),
    h("p", { class: "about" }, about),
    tableOf(title, rowsOf(name), shownColumns(name), { state, page: 100, changed }),
  ];
}

function content(asked) {
  if ("table" in asked) return tableView(asked);
  if (!("bundles" in data.tables)) return null;
  return "bundle" in asked ? bundleView(asked.bundle) : causeView(Number(asked.cause));
}

function show() {
  const asked = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const section = asked.table ?? ("bundle" in asked ? "bundles" : "cause" in asked ? "root_causes" : null);
  overview.hidden = section !== null;
  view.hidden = section === null;
  const absent = () => [h("h1", {}, "Not in this report"), h("p", {}, `It has no ${asked.bundle ?? "such page"}.`)];
  view.replaceChildren(h("div", {}, section !== null && (content(asked) ?? absent())));
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === (section === null ? "" : `#table=${section}`) ? "page" : null;
    if (link.ariaCurrent) link.parentElement.scrollLeft = link.offsetLeft - (innerWidth - link.offsetWidth) / 2;
  }
  document.title = section === null ? pageTitle : `${view.querySelector("h1").textContent} · ${pageTitle}`;
}

addEventListener("hashchange", () => {
  show();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
document.getElementById("skip").addEventListener("click", () => main.focus());
finder.addEventListener("submit", (event) => {
  event.preventDefault();
  location.hash = address({ table: finder.dataset.table, q: finder.elements[0].value });
  finder.reset();
});
show();
