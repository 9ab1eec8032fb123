// The tables, and the start of the page.

const EVENTS_PER_PAGE = 15;
const collator = new Intl.Collator("en", { numeric: true });
const byId = (id) => document.getElementById(id);

function element(tag, text) {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

// A sortable table. Rows are kept as text, and only those on show are in the document.
class Table {
  constructor(table) {
    this.body = table.tBodies[0];
    this.headers = [...table.tHead.rows[0].cells];
    this.statusColumn = this.headers.findIndex((header) => header.textContent === "Status");
    this.load([...this.body.rows].map((row) => [...row.cells].map((cell) => cell.textContent.trim())));
    this.headers.forEach((header, column) => header.addEventListener("click", () => this.sort(column)));
  }

  load(rows) {
    this.rows = rows.map((cells, index) => ({ cells, index }));
    this.headers.forEach((header) => header.removeAttribute("aria-sort"));
  }

  sort(column) {
    const header = this.headers[column];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    this.headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = header.className === "number" ? (a, b) => a - b : collator.compare;
    const missing = (cell) => cell === "" || cell === "-";
    this.rows.sort((first, second) => {
      const [a, b] = [first.cells[column], second.cells[column]];
      return missing(a) || missing(b) ? missing(a) - missing(b) : sign * compare(a, b);
    });
    this.show();
  }

  makeRow({ cells }) {
    const row = document.createElement("tr");
    row.className = cells[this.statusColumn] ?? "";
    cells.forEach((cell, column) => {
      row.appendChild(element("td", cell)).className = this.headers[column].className;
    });
    return row;
  }

  show(rows = this.rows) {
    this.body.replaceChildren(...rows.map((row) => this.makeRow(row)));
  }
}

// The catalogue: filtered, a page at a time, with one event chosen.
class Events extends Table {
  // `others` are the rows that come after those in the document.
  constructor(table, others, onChoice) {
    super(table);
    this.load([...this.rows.map((row) => row.cells), ...others]);
    this.inOrder = [...this.rows];
    this.onChoice = onChoice;
    this.page = 0;
    byId("filter").addEventListener("input", () => this.show());
    byId("previous").addEventListener("click", () => this.turn(this.page - 1));
    byId("next").addEventListener("click", () => this.turn(this.page + 1));
    byId("controls").hidden = false;
  }

  cellsOf(index) {
    return this.inOrder[index].cells;
  }

  // Choose an event from outside the table, and turn to its page.
  reveal(index) {
    this.choose(this.inOrder[index]);
    byId("filter").value = "";
    this.turn(Math.floor(this.rows.indexOf(this.chosen) / EVENTS_PER_PAGE));
  }

  show() {
    this.turn(0);
  }

  turn(page) {
    const wanted = byId("filter").value.trim().toLowerCase();
    const matches = ({ cells }) =>
      [cells[0], cells[1], cells.at(-1)].some((cell) => cell.toLowerCase().includes(wanted));
    const exact = ({ cells }) => cells[0].toLowerCase() === wanted;
    const rows = this.rows.filter(matches).sort((a, b) => exact(b) - exact(a));
    const start = page * EVENTS_PER_PAGE;
    const end = Math.min(start + EVENTS_PER_PAGE, rows.length);
    this.page = page;
    super.show(rows.slice(start, end));
    byId("previous").disabled = page === 0;
    byId("next").disabled = end === rows.length;
    byId("position").textContent = rows.length ? `${start + 1} to ${end} of ${rows.length}` : "No match";
  }

  makeRow(event) {
    const row = super.makeRow(event);
    row.tabIndex = 0;
    if (event === this.chosen) row.setAttribute("aria-current", "true");
    const choose = () => {
      this.body.querySelector("[aria-current]")?.removeAttribute("aria-current");
      row.setAttribute("aria-current", "true");
      this.choose(event);
      byId("chosen").querySelector("dl").scrollIntoView({ block: "nearest" });
    };
    row.addEventListener("click", choose);
    row.addEventListener("keydown", ({ key }) => key === "Enter" && choose());
    return row;
  }

  choose(event) {
    this.chosen = event;
    this.onChoice(event.index, event.cells[0]);
  }
}

function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

// The page carries plotly compressed. Its policy lets exactly that text run.
async function loadPlotly() {
  // Plotly reads back the pixels of each label that it draws in 3-D, which is slow unless the
  // canvas is told so.
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return getContext.call(this, kind, kind === "2d" ? { willReadFrequently: true, ...options } : options);
  };
  document.head.append(element("script", await unpack(byId("plotly").textContent).text()));
}

async function showCatalogue(picks) {
  const section = byId("chosen");
  const { facts, ends, columns, others, view } = await unpack(section.dataset.details).json();
  new Table(byId("stations")).show();
  let explorer = null;
  const rows = others[0].map((_, row) => others.map((cells) => cells[row]));
  const events = new Events(byId("events"), rows, (index, id) => {
    const start = ends[index - 1] ?? 0;
    const length = index < ends.length ? ends[index] - start : 0;
    picks.load(Array.from({ length }, (_, row) => columns.map((cells) => cells[start + row])));
    picks.show();
    section.querySelector("h2").textContent = `Event ${id}`;
    const known = facts[index] ?? [["Left out", "This event's residuals are not in the page."]];
    const lines = known.flatMap(([label, value]) => [element("dt", label), element("dd", value)]);
    section.querySelector("dl").replaceChildren(...lines);
    section.hidden = false;
    explorer?.mark(index);
  });
  events.reveal(0);
  if (view) {
    await loadPlotly();
    explorer = new Explorer(view, events);
    byId("dismiss").addEventListener("click", () => (byId("numbers").hidden = true));
  }
}

const picks = new Table(byId("picks"));
if (byId("events")) showCatalogue(picks);
else picks.show();
