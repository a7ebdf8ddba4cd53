// Keeps a page of results honest: see templates/live.html. Every page works without it.
"use strict";

const POLL_MS = 2000;
const PATIENCE_MS = 8000; // for one request, and for silence from any cause

const live = document.getElementById("live");
const follows = "follows" in live.dataset;
const search = document.getElementById("search");
const title = document.title;
const received = new Map(); // each region's HTML as it came, before the reader opened any fold

let version = live.dataset.version;
let wanted = location.href; // the address to show, with the latest sort and search
let shown = wanted;
let heardAt = Date.now();
let trouble = null; // the id of the banner that says why the page is not kept current
let isAsking = false;
let timer;

function report(id) {
  trouble = id;
  if (id === "lost" && document.getElementById("lost").hidden) {
    const moment = new Date(heardAt).toISOString().slice(0, 19).replace("T", " ");
    live.querySelector("#lost time").textContent = `${moment} UTC`;
  }
  for (const each of ["lost", "signed-out"]) document.getElementById(each).hidden = each !== id;
  live.classList.toggle("cut-off", id !== null);
  // A tab in the background says so too.
  const warning = live.querySelector(".stale:not([hidden]) > b");
  document.title = warning ? `${warning.textContent.replace(/\.$/, "")} · ${title}` : title;
}

async function get(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.status === 401 || response.redirected) throw new Error("signed-out");
  if (!response.ok) throw new Error("lost");
  return response;
}

// A selector that finds an element again after its region is replaced.
function selectorOf(element) {
  if (element.id) return `#${CSS.escape(element.id)}`;
  const href = element.getAttribute("href");
  return href === null ? element.localName : `a[href="${CSS.escape(href)}"]`;
}

// Replace what is in a region, and leave the reader where they were in it.
function replace(region, html) {
  if (received.get(region.id) === html) return;
  received.set(region.id, html);
  const all = (selector) => [...region.querySelectorAll(selector)];
  const focused = document.activeElement;
  const selector = focused !== region && region.contains(focused) && selectorOf(focused);
  const place = selector && all(selector).indexOf(focused);
  const opened = all("details").map((fold) => fold.open);
  const scrolled = all(".scroll").map((box) => box.scrollLeft);
  region.innerHTML = html;
  all("details").forEach((fold, n) => (fold.open = opened[n] ?? false));
  all(".scroll").forEach((box, n) => (box.scrollLeft = scrolled[n] ?? 0));
  if (selector) {
    region.tabIndex = -1;
    (all(selector)[place] ?? region).focus({ preventScroll: true });
  }
}

async function redraw() {
  const address = wanted;
  const page = new DOMParser().parseFromString(await (await get(address)).text(), "text/html");
  const regions = [...document.querySelectorAll("[data-live]")];
  // The first fleet has been made, or a second: this is another page now.
  if (regions.some((region) => !page.getElementById(region.id))) return location.reload();
  const [x, y] = [scrollX, scrollY];
  for (const region of regions) replace(region, page.getElementById(region.id).innerHTML);
  scrollTo(x, y);
  version = page.getElementById("live").dataset.version;
  if (address !== shown) history.replaceState(null, "", address);
  shown = address;
}

async function ask() {
  if (isAsking) return;
  isAsking = true;
  clearTimeout(timer);
  const askedAt = Date.now(); // an answer that waited out a sleep is no news
  try {
    const answer = await (await get(live.dataset.poll)).json();
    // A board's banner changes only with its rows, or it could vouch for old ones.
    if (!follows) replace(document.getElementById("freshness"), answer.banner);
    else if (answer.version !== version || wanted !== shown) await redraw();
    heardAt = askedAt;
    report(isSilent() ? "lost" : null);
  } catch (error) {
    report(error.message === "signed-out" ? "signed-out" : "lost");
  }
  isAsking = false;
  timer = setTimeout(ask, wanted !== shown && !trouble ? 0 : POLL_MS);
}

// The wall clock runs on while a laptop sleeps or a tab is frozen, and timers do not.
function isSilent() {
  return Math.abs(Date.now() - heardAt) > POLL_MS + PATIENCE_MS;
}

function watch() {
  if (!trouble && isSilent()) report("lost");
}

function wake() {
  watch();
  ask();
}

// The address of the board with what is now in the search box.
function show(address) {
  const url = new URL(address);
  url.searchParams.set("q", search.elements.q.value);
  url.hash = "";
  wanted = url.href;
  ask();
}

if (search) {
  search.addEventListener("input", () => show(wanted));
  search.addEventListener("submit", (event) => {
    event.preventDefault();
    show(wanted);
  });
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-sort]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    show(link.href);
  });
}

for (const region of document.querySelectorAll("[data-live]")) {
  received.set(region.id, region.innerHTML);
}
document.addEventListener("visibilitychange", wake);
addEventListener("pageshow", wake);
addEventListener("online", wake);
setInterval(watch, 500);
