// Names come from switches and files, so they reach the page through textContent only.
import { layOut } from "./layout.js";

const REFRESH_MS = 500;
const EVENTS_SHOWN = 40;
const INCIDENTS_SHOWN = 5;
const CIRCUITS_SHOWN = 30;
const MARGIN = 45;
const DISC = "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0";
const SHAPES = {
  managed: DISC,
  limited: DISC,
  root: "M-11-11h22v22h-22z",
  domain: "M-13 0L-7-11H7L13 0L7 11H-7z",
  joining: "M0-12L12 9H-12z",
  partial: "M0-13L13 0L0 13L-13 0z",
  lost: "M-7-12L0-5L7-12L12-7L5 0L12 7L7 12L0 5L-7 12L-12 7L-5 0L-12-7L-7-12z",
};

const TRENDS = [
  { key: "delay_us", label: "delay", unit: " ms", divisor: 1000 },
  { key: "loss_ppm", label: "loss", unit: "%", divisor: 10000 },
  { key: "detect_ms", label: "detection", unit: " ms", divisor: 1 },
];

const byId = (id) => document.getElementById(id);
const map = byId("map");
const view = { switches: [], links: [], domains: [], circuits: [], events: [], places: new Map(), chosen: null, route: null, history: [] };
const drawn = new Map();

function element(tag, attributes = {}, ...children) {
  const made = ["svg", "g", "path", "circle", "text", "title"].includes(tag)
    ? document.createElementNS(map.namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Drawing only what has changed keeps focus, selections and tooltips alive.
function whenChanged(part, data, draw) {
  const text = JSON.stringify(data);
  if (drawn.get(part) !== text) draw();
  drawn.set(part, text);
}

const switchAt = (address) => view.switches.find((row) => row.address === address);
const titleOf = (address) => switchAt(address)?.name ?? address;
const linksAt = (address) => view.links.filter(({ a, b }) => a.address === address || b.address === address);

// A dead switch keeps its session for some seconds, though all its links are down.
function lookOf(row) {
  const links = linksAt(row.address);
  if (row.domain) return "domain";
  if (row.root) return row.state === "managed" ? "root" : row.state;
  if (row.state !== "managed") return row.state;
  if (links.length && links.every((link) => link.state === "down")) return "lost";
  return row.protection in SHAPES ? row.protection : "managed";
}

function placeSwitches() {
  const numbers = new Map(view.switches.map((row, number) => [row.address, number]));
  const pairs = view.links.map(({ a, b }) => [numbers.get(a.address), numbers.get(b.address)]);
  const points = layOut(numbers.size, pairs, map.clientWidth / map.clientHeight);
  view.places = new Map(view.switches.map((row, number) => [row.address, points[number]]));
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const [width, height] = [Math.max(right - left + 2 * MARGIN, 600), Math.max(bottom - top + 2 * MARGIN, 400)];
  if (points.length) map.setAttribute("viewBox", `${(left + right - width) / 2} ${(top + bottom - height) / 2} ${width} ${height}`);
}

// Parallel links bow apart.
function curveOf(link) {
  const [a, b] = [view.places.get(link.a.address), view.places.get(link.b.address)];
  const twins = linksAt(link.a.address).filter((other) => other.b.address === link.b.address);
  const bow = 0.3 * (twins.indexOf(link) - (twins.length - 1) / 2) / Math.max(1, twins.length / 4);
  return `M${a.x} ${a.y}Q${(a.x + b.x) / 2 + bow * (a.y - b.y)} ${(a.y + b.y) / 2 + bow * (b.x - a.x)} ${b.x} ${b.y}`;
}

const endsOf = (link) => [link.a, link.b].map((end) => `${titleOf(end.beyond ?? end.address)}:${end.name ?? end.port}`).join(" – ");
const isSameLink = (one, other) => ["a", "b"].every((end) => one[end].address === other[end].address && one[end].port === other[end].port);

function figuresOf(link) {
  return [link.delay_ms !== undefined && `delay ${link.delay_ms.toFixed(1)} ms`,
    link.loss !== undefined && `loss ${(100 * link.loss).toFixed(1)}%`,
    link.detect_ms && `detection ${link.detect_ms} ms`, link.cost && `cost ${link.cost}`].filter(Boolean).join(", ");
}

function drawLink(link) {
  return element("path", { d: curveOf(link), class: `${link.state} ${link.held ? "held" : ""} ${link.domain ? "border" : ""}` },
    element("title", {}, [endsOf(link), link.state, link.why, link.held, figuresOf(link)].filter(Boolean).join("\n")));
}

const sectorOf = ({ hub }) => `${titleOf(hub.address)}:${hub.name}`;

// Each sector is one shaded band, over all the links that share its radio.
function drawSectors() {
  const sectors = new Map();
  for (const link of view.links.filter(({ hub }) => hub)) sectors.set(sectorOf(link), [...sectors.get(sectorOf(link)) ?? [], link]);
  return [...sectors].map(([title, links]) => element("path", { d: links.map(curveOf).join(""), class: links.some(({ state }) => state === "up") ? "" : "down" },
    element("title", {}, `sector ${title}: ${links.filter(({ state }) => state === "up").length} of ${links.length} links up`)));
}

// The line has a gap wherever the link was down.
function drawTrend(samples, { key, label, unit, divisor }) {
  const most = Math.max(...samples.map((sample) => sample[key]));
  const d = samples.map((sample, place) => sample.state === "down" ? ""
    : `${samples[place - 1]?.state === "up" ? "L" : "M"}${100 - sample.seconds_ago / 6} ${19 - 18 * sample[key] / (most || 1)}h.1`).join("");
  return element("figure", {}, element("svg", { viewBox: "0 0 101 20", role: "img", "aria-label": label }, element("path", { d })),
    element("figcaption", {}, `${label} to ${+(most / divisor).toFixed(1)}${unit}`));
}

function drawChosenLink(link) {
  const samples = view.history.filter((sample) => isSameLink(sample, link));
  return element("li", {}, `${endsOf(link)}: ${link.state}`, element("p", { class: "condition" }, figuresOf(link)),
    element("div", { class: "trends" }, ...(samples.length ? TRENDS.map((trend) => drawTrend(samples, trend)) : [])));
}

function choose(address) {
  view.chosen = address;
  view.route = null;
  view.history = [];
  refresh();
}

function drawSwitch(row) {
  const { x, y } = view.places.get(row.address);
  const label = row.name ?? row.address.split(".").slice(view.switches.length > 30 ? 2 : 0).join(".");
  const group = element("g", {
    transform: `translate(${x} ${y})`, class: `${lookOf(row)} ${row.address === view.chosen ? "chosen" : ""}`,
    tabindex: 0, role: "button", "data-address": row.address,
  }, element("title", {}, `${row.address}: ${row.state}`), element("circle", { r: 17 }),
  element("path", { d: SHAPES[lookOf(row)] }), element("text", { y: 25 }, label.length > 16 ? `${label.slice(0, 15)}…` : label));
  group.addEventListener("click", () => choose(row.address));
  group.addEventListener("keydown", (event) => event.key === "Enter" && choose(row.address));
  return group;
}

function curvesOf(hops) {
  const leavesBy = (end, hop) => end.address === hop.from && end.port === hop.port;
  const used = view.links.filter(({ a, b }) => hops.some((hop) =>
    (leavesBy(a, hop) && (b.address === hop.to || b.beyond)) || (leavesBy(b, hop) && a.address === hop.to)));
  return used.map((link) => element("path", { d: curveOf(link) }));
}

const alternativesOf = (path) => path.flatMap(({ alternative = [] }) => [...alternative, ...alternativesOf(alternative)]);

function describePath(path, condition = "") {
  const stops = [path[0].from, ...path.map((hop) => hop.to)].map(titleOf).join(" → ");
  const forks = path.filter((hop) => hop.alternative)
    .map((hop) => describePath(hop.alternative, `if ${titleOf(hop.from)} – ${titleOf(hop.to)} fails: `));
  const list = element("ul", {}, ...forks);
  const more = condition && forks.length ? element("details", {}, element("summary", {}, "and if another fails"), list) : list;
  return element("li", {}, element("span", { class: "condition" }, condition), stops, more);
}

function drawChoice(row, path) {
  byId("chosen").textContent = row.name ? `${row.name} (${row.address})` : row.address;
  byId("facts").textContent = [row.root ? "the root" : null, row.domain ? "another domain" : null, row.state, row.waiting,
    row.protection && `protection: ${row.protection}`, row.exposure].filter(Boolean).join("; ");
  byId("directions").hidden = !path.length || Boolean(row.domain);
  byId("route").replaceChildren(element("ul", {}, ...(path.length ? [describePath(path)] : [])));
  byId("primary").replaceChildren(...curvesOf(path));
  byId("alternatives").replaceChildren(...curvesOf(alternativesOf(path)));
}

function drawEvent(entry) {
  const time = new Date(entry.time * 1000).toLocaleTimeString([], { hour12: false });
  const text = `${entry.event.replace(".", " ")} ${entry.subject ?? ""}${entry.why ? `: ${entry.why}` : ""}`;
  const behind = element("ul", {}, ...(entry.behind ?? []).map((title) => element("li", {}, `cut off: ${title}`)));
  return element("li", { class: /down|lost|incident/.test(entry.event) ? "trouble" : "" }, element("time", {}, time), text, behind);
}

function drawDomain(row) {
  const through = row.path.slice(0, -1);
  return element("li", { class: row.state === "lost" ? "trouble" : "" }, [
    `${row.root}: ${row.state === "own" ? "this one" : row.state}`, `${row.managed} managed`,
    row.borders.length && `${row.borders.filter(({ state }) => state === "up").length} of ${row.borders.length} borders up`,
    through.length && `through ${through.join(", ")}`, row.handing_over && "handing over"].filter(Boolean).join("; "));
}

function drawCircuit(row) {
  const facts = [row.why, row.path.map(titleOf).join(" → "), row.protection && `protection: ${row.protection}`, row.mtu && `MTU ${row.mtu}`,
    `${row.frames} frames`, row.too_large && `${row.too_large} too large`, row.over_rate && `${row.over_rate} over its rate`, row.advice, row.warning];
  return element("li", { class: row.state === "up" ? "" : "trouble" }, `${row.name} (${row.a.end} – ${row.b.end}): ${row.state}`,
    element("p", { class: "condition" }, facts.filter(Boolean).join("; ")));
}

function drawCircuitPath(row) {
  const points = row.path.map((address) => view.places.get(address)).filter(Boolean);
  return element("path", { d: points.map(({ x, y }, place) => `${place ? "L" : "M"}${x} ${y}`).join(""), class: row.state },
    element("title", {}, `circuit ${row.name}: ${row.state}`));
}

// With a switch chosen, only the circuits that cross it.
function drawCircuits(shape) {
  const rows = view.circuits.filter(({ path, a, b }) => !view.chosen || [...path, a.address, b.address].includes(view.chosen));
  const listed = [...rows.filter(({ state }) => state !== "up"), ...rows.filter(({ state }) => state === "up")].slice(0, CIRCUITS_SHOWN);
  byId("circuits").parentElement.hidden = !rows.length;
  whenChanged("circuits", listed, () => byId("circuits").replaceChildren(...listed.map(drawCircuit)));
  whenChanged("circuit paths", [shape, rows.map(({ name, path, state }) => [name, path, state])],
    () => byId("circuit-paths").replaceChildren(...rows.map(drawCircuitPath)));
}

function summarize() {
  const [switches, links] = [view.switches, view.links].map((rows) => rows.filter((row) => !row.domain));
  const managed = switches.filter((row) => row.state === "managed").length;
  const up = links.filter((link) => link.state === "up").length;
  return `${managed} of ${switches.length} switches managed, ${up} of ${links.length} links up`;
}

function draw() {
  const shape = [view.switches.map((row) => row.address), view.links.map(({ a, b }) => [a.address, b.address])];
  const path = (view.route?.across ?? view.route?.[document.querySelector("[name=direction]:checked").value])?.path ?? [];
  const row = switchAt(view.chosen);
  const incidents = view.events.filter(({ event }) => event === "incident").slice(-INCIDENTS_SHOWN).reverse();
  const events = view.events.filter(({ event }) => event !== "incident").slice(-EVENTS_SHOWN).reverse();
  whenChanged("places", shape, placeSwitches);
  whenChanged("links", [shape, view.switches, view.links], () => byId("links").replaceChildren(...view.links.map(drawLink)));
  whenChanged("sectors", [shape, view.switches, view.links], () => byId("sectors").replaceChildren(...drawSectors()));
  whenChanged("switches", [shape, view.switches, view.links.map(({ state }) => state), view.chosen],
    () => byId("switches").replaceChildren(...view.switches.map(drawSwitch)));
  whenChanged("chosen links", [linksAt(view.chosen), view.history],
    () => byId("chosen-links").replaceChildren(...linksAt(view.chosen).map(drawChosenLink)));
  byId("incidents").parentElement.hidden = !incidents.length;
  whenChanged("incidents", incidents, () => byId("incidents").replaceChildren(...incidents.map(drawEvent)));
  if (row) whenChanged("choice", [shape, row, path], () => drawChoice(row, path));
  byId("domains").parentElement.hidden = !view.domains.length;
  whenChanged("domains", view.domains, () => byId("domains").replaceChildren(...view.domains.map(drawDomain)));
  drawCircuits(shape);
  whenChanged("events", events, () => byId("events").replaceChildren(...events.map(drawEvent)));
}

async function ask(command) {
  const response = await fetch(`api/${command}`, { signal: AbortSignal.timeout(5000) });
  return response.ok ? response.json() : null;
}

// Each neighbouring domain is one node, and its borders are links to that. The answers are from
// different moments, so a link may name a switch that is not listed.
function merged(switches, links, domains) {
  const neighbours = domains.filter(({ borders }) => borders.length);
  const nodes = [...switches.filter(({ address }) => !neighbours.some(({ root }) => root === address)),
    ...neighbours.map(({ root, state }) => ({ address: root, state, domain: root }))];
  const borders = neighbours.flatMap((row) => row.borders)
    .map((border) => ({ ...border, b: { ...border.b, address: border.domain, beyond: border.b.address } }));
  const known = new Set(nodes.map(({ address }) => address));
  return { switches: nodes, links: [...links, ...borders].filter(({ a, b }) => known.has(a.address) && known.has(b.address)), domains };
}

async function refresh() {
  const chosen = view.chosen;
  try {
    const [switches, links, events, domains, circuits, route, history] = await Promise.all(
      [ask("switches"), ask("links"), ask("events"), ask("domains"), ask("circuits"), chosen && ask(`route?switch=${chosen}`),
        chosen && ask(`history?switch=${chosen}`)]);
    Object.assign(view, merged(switches, links, domains), { events, circuits: circuits ?? [] }, chosen === view.chosen ? { route, history: history ?? [] } : {});
  } catch {
    document.body.className = "stale";
    byId("summary").textContent = "The controller does not answer. This is what it last said.";
    return;
  }
  document.body.className = "";
  whenChanged("summary", [summarize(), byId("summary").textContent], () => (byId("summary").textContent = summarize()));
  draw();
}

function moveView(factor, centre, dx, dy) {
  const { x, y, width, height } = map.viewBox.baseVal;
  map.setAttribute("viewBox", [centre.x + (x - centre.x) * factor - dx, centre.y + (y - centre.y) * factor - dy,
    width * factor, height * factor].join(" "));
}

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const centre = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  moveView(event.deltaY > 0 ? 1.15 : 1 / 1.15, centre, 0, 0);
}, { passive: false });
map.addEventListener("pointermove", (event) => {
  const scale = map.getScreenCTM().a;
  if (event.buttons === 1) moveView(1, { x: 0, y: 0 }, event.movementX / scale, event.movementY / scale);
});
byId("directions").addEventListener("change", draw);

for (;;) {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
}
