// Draws the plots, sorts and filters the table of welds, and tells the data's age by the reader's clock.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// ---- Plots

const INK = "#1b2733";
const AXIS = {
  automargin: true,
  gridcolor: "#e8ecf0",
  linecolor: "#9aa6b2",
  showline: true,
  zeroline: false,
  ticks: "outside",
  ticklen: 4,
  tickcolor: "#9aa6b2",
  exponentformat: "power",
  title: { standoff: 8, font: { size: 12, color: "#4d5b69" } },
};
const TEMPLATE = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    margin: { l: 50, r: 14, t: 12, b: 40 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: "#9aa6b2", font: { color: INK }, namelength: -1 },
    modebar: { bgcolor: "rgba(255,255,255,0.8)", color: "#9aa6b2", activecolor: INK },
    showlegend: false,
    xaxis: AXIS,
    yaxis: AXIS,
  },
};
const TOUCH = matchMedia("(hover: none)").matches;
// The widths that plots are drawn in for paper; print.css scales them to its column.
const PRINT_WIDTH = { wide: 824, half: 400 };
const LEAST_WIDTH = 200;

// Read anew each time, since Plotly writes into what it is given.
function figureOf(box, options) {
  const { data, layout } = JSON.parse(box.parentElement.querySelector("script").textContent);
  return { data, layout: { template: structuredClone(TEMPLATE), ...options, ...layout } };
}

function savePicture(box) {
  const legend = { orientation: "h", y: 1, yref: "container", yanchor: "top", traceorder: "normal" };
  const figure = figureOf(box, { showlegend: box.data.some((trace) => trace.name), legend, paper_bgcolor: "white" });
  Plotly.downloadImage(figure, { filename: box.closest("figure").id, width: 900, height: 500, scale: 2 });
}

function draw(box, width) {
  box.drawnWidth = width;
  const height = parseFloat(box.style.getPropertyValue("--height"));
  // On a phone a drag must scroll the page.
  const { data, layout } = figureOf(box, { width: Math.max(width, LEAST_WIDTH), height, dragmode: TOUCH ? false : "zoom" });
  // The buttons are listed, so that none that sends a plot elsewhere can come with a new Plotly.
  const save = { name: "Save as PNG", icon: Plotly.Icons.camera, click: savePicture };
  const modeBarButtons = [layout.polar ? [save] : [save, "zoom2d", "pan2d", "resetScale2d"]];
  const config = { displaylogo: false, displayModeBar: TOUCH ? false : "hover", modeBarButtons, showTips: false };
  return Plotly.react(box, data, layout, config);
}

async function startPlots() {
  const boxes = all(".plot");
  let printing = false;
  const fit = () => {
    for (const box of boxes) {
      if (!printing && box.drawnWidth && box.drawnWidth !== box.clientWidth) draw(box, box.clientWidth);
    }
  };
  addEventListener("resize", () => requestAnimationFrame(fit));
  addEventListener("beforeprint", () => {
    printing = true;
    // Printing does not wait for a plot to follow its box.
    for (const box of boxes) draw(box, box.closest(".half") ? PRINT_WIDTH.half : PRINT_WIDTH.wide);
  });
  addEventListener("afterprint", () => {
    printing = false;
    requestAnimationFrame(fit);
  });
  for (const box of boxes) {
    await draw(box, box.clientWidth);
    box.on("plotly_click", ({ points }) => {
      if (points[0].data.meta === "links") location.href = points[0].customdata;
    });
    // Lets the browser paint and scroll between plots.
    await new Promise((resume) => setTimeout(resume));
  }
}

// ---- The table of welds

const FIRST_ROWS = 20;
const collator = new Intl.Collator(undefined, { numeric: true });

function sortRows(table, column, direction) {
  const headers = [...table.tHead.rows[0].cells];
  const numeric = headers[column].dataset.sort === "number";
  const key = (row) => row.cells[column].dataset.key;
  const compare = (a, b) => {
    // A weld without the value goes last either way.
    if (key(a) === "" || key(b) === "") return (key(a) === "") - (key(b) === "");
    return direction * (numeric ? key(a) - key(b) : collator.compare(key(a), key(b)));
  };
  const rows = [...table.tBodies[0].rows];
  table.tBodies[0].append(...rows.sort((a, b) => compare(a, b) || a.dataset.rank - b.dataset.rank));
  headers.forEach((header) => header.removeAttribute("aria-sort"));
  headers[column].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
}

// Of the rows that match, only the first are on screen until the reader asks for all; paper has them all.
function filterRows(table) {
  const [search, show, more, shown] = ["search", "show", "more", "shown"].map((id) => document.getElementById(id));
  if (!search) return;
  const words = search.value.toLowerCase().split(/\s+/);
  const rows = [...table.tBodies[0].rows];
  let matches = 0;
  for (const row of rows) {
    const text = `${row.cells[0].dataset.key} ${row.lastElementChild.firstElementChild.title}`.toLowerCase();
    row.hidden = !(words.every((word) => text.includes(word)) && row.dataset.groups.split(" ").includes(show.value));
    row.classList.toggle("folded", !row.hidden && ++matches > FIRST_ROWS && !table.unfolded);
  }
  shown.textContent = matches === rows.length ? "" : matches ? `${matches} of ${rows.length} welds shown` : "No weld matches";
  more.hidden = matches <= FIRST_ROWS || table.unfolded;
  more.textContent = `Show all ${matches} welds`;
}

function startTable(table) {
  const order = document.getElementById("order");
  const sort = (header, direction = header.dataset.first === "descending" ? -1 : 1) => {
    sortRows(table, header.cellIndex, direction);
    filterRows(table);
  };
  for (const header of all("th[data-sort]", table)) {
    const button = header.querySelector("button");
    button.addEventListener("click", () => sort(header, { ascending: -1, descending: 1 }[header.getAttribute("aria-sort")]));
    order?.add(new Option(button.textContent, header.cellIndex, false, header.hasAttribute("aria-sort")));
  }
  if (!order) return;
  order.addEventListener("change", () => sort(table.tHead.rows[0].cells[order.value]));
  all("#search, #show").forEach((control) => control.addEventListener("input", () => filterRows(table)));
  document.getElementById("more").addEventListener("click", () => {
    table.unfolded = true;
    filterRows(table);
  });
  // The browser restores the controls when the reader comes back.
  addEventListener("pageshow", () => filterRows(table));
  filterRows(table);
}

// ---- The data's age. A page cannot know when it is read, and one that is no longer updated must not look fresh.

function age(hours) {
  const [count, unit] =
    hours < 1 ? [hours * 60, "minute"]
    : hours < 48 ? [hours, "hour"]
    : hours < 24 * 90 ? [hours / 24, "day"]
    : hours < 24 * 730 ? [hours / 730.5, "month"]
    : [hours / 8766, "year"];
  return new Intl.RelativeTimeFormat("en").format(-Math.floor(count), unit);
}

function showAges() {
  for (const label of all("[data-since]")) {
    const hours = (Date.now() - Date.parse(label.dataset.since)) / 3.6e6;
    label.textContent = hours < 0 ? "" : age(hours);
    label.classList.toggle("old", hours > Number(label.dataset.oldAfterHours));
  }
}

// ---- Start

document.documentElement.style.setProperty("--title", JSON.stringify(document.title)); // for printed pages
showAges();
setInterval(showAges, 60_000);
all("table.welds").forEach(startTable);
all("button.print").forEach((button) => button.addEventListener("click", () => print()));
addEventListener("beforeprint", () => all("details:not([open])").forEach((each) => (each.open = each.forPrint = true)));
addEventListener("afterprint", () => all("details").filter((each) => each.forPrint).forEach((each) => (each.open = each.forPrint = false)));
addEventListener("DOMContentLoaded", () => startPlots().then(() => (document.body.dataset.drawn = "true")));
