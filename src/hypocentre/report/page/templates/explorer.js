// The controls of the large view, its keys, and the pointer.

const PLOTLY_OPTIONS = { displayModeBar: false, scrollZoom: true, showTips: false, doubleClick: "reset" };
// A pointer that moves farther than this between press and release is turning the view.
const CLICK_PIXELS = 5;

function colourKey({ label, colours, limits, words }) {
  const [key, bar, ticks] = ["div", "div", "div"].map((tag) => element(tag, ""));
  bar.style.background = `linear-gradient(to right, ${colours.map(cssColour)})`;
  ticks.append(...[0, 0.5, 1].map((part) => element("span", words(between(limits, part)))));
  key.append(element("div", label), bar, ticks);
  return key;
}

class Explorer {
  // `table` is the catalogue's, which knows the events' words and which one is chosen.
  constructor(view, table) {
    Object.assign(this, { scene: new Scene(view), table, resets: 0, chosen: -1 });
    [this.form, this.canvas] = [byId("settings"), byId("view")];
    this.fields = this.form.elements;
    // Plotly warns, at each drawing after a zoom in 3-D, that it cannot keep it. `draw` keeps it.
    Plotly.setPlotConfig({ logging: 0 });
    this.setUp();
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", ({ target }) => {
      // The model is mostly wider than the events, and the point of showing it is to see it.
      if (target.name === "layer" && target.value) this.fields.box.value = "model";
      this.redraw();
    });
    byId("reset").addEventListener("click", () => this.redraw(this.resets++));
    byId("save").addEventListener("click", () => Plotly.downloadImage(this.canvas, { filename: "view", scale: 2 }));
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  setUp() {
    const { scene, fields } = this;
    const box = scene.boxes.model ?? scene.boxes.all;
    fields.azimuth.value = (scene.trend + 90) % 180;
    fields.slice.value = (1000 * (scene.middle[2] - box[2][0])) / spanOf(box[2]);
    const [east, north, down] = scene.boxes.bulk.map(spanOf);
    fields.stretch.value = Math.ceil(Math.max(east, north) / down / 8);
    scene.model?.layers.forEach(({ title }, index) => fields.layer.add(new Option(title, index)));
    // Events located from S-P alone have no origin time, and fixed ones no error.
    this.form.querySelector("[value=time]").disabled = !scene.times.length;
    this.form.querySelector("[value=error]").disabled = !scene.logErrors.length;
    if (!HAS_WEBGL) fields.mode.value = "map";
    this.form.querySelector("[value=solid]").disabled = !HAS_WEBGL;
    byId("no-webgl").hidden = HAS_WEBGL;
    byId("explorer").hidden = false;
  }

  // The settings in the scene's own terms. A slider at its end sets no limit.
  state() {
    const { scene, fields } = this;
    const part = (name) => fields[name].value / 1000;
    const limit = (name, sorted, end) => (part(name) === end ? null : (quantile(sorted, part(name)) ?? null));
    const [mode, box] = [fields.mode.value, scene.boxes[fields.box.value]];
    const across = Math.hypot(spanOf(box[0]), spanOf(box[1]));
    const [offset, width] = [(part("offset") - 0.5) * across, 2 * across * 1000 ** (part("width") - 1)];
    const isCut = mode === "section" || fields.cut.checked;
    return {
      mode,
      box,
      cloud: scene.clouds[fields.cloud?.value ?? "after"],
      colour: fields.colour.value,
      from: limit("from", scene.times, 0),
      to: limit("to", scene.times, 1),
      worstLogError: limit("error", scene.logErrors, 1),
      worstQuality: fields.quality.value,
      cut: isCut ? new Cut(scene.middle, Number(fields.azimuth.value), offset, width) : null,
      stations: fields.stations.checked,
      layer: scene.model?.layers[fields.layer.value],
      sliceDepth: scene.model && between(scene.boxes.model[2], part("slice")),
      stretch: Number(fields.stretch.value),
      dotSize: 2 ** Number(fields.dots.value),
      chosen: this.chosen,
      resets: this.resets,
      framing: [mode, fields.box.value, fields.stretch.value, this.resets].join(),
    };
  }

  // However fast a slider moves, one drawing is under way at a time, and the last is of its end.
  async redraw() {
    this.isStale = true;
    if (this.canvas.ariaBusy === "true") return;
    this.canvas.ariaBusy = "true";
    try {
      while (this.isStale) {
        await new Promise(requestAnimationFrame);
        this.isStale = false;
        await this.draw();
      }
    } finally {
      this.canvas.ariaBusy = "false";
    }
  }

  async draw() {
    const last = this.plot;
    const plot = (this.plot = new Plot(this.scene, this.state()));
    this.describe(plot);
    const size = { width: this.canvas.clientWidth, height: this.canvas.clientHeight };
    const layout = plot.layout(size);
    // In 3-D the zoom is the size of the box, which plotly would forget, so both are kept here.
    if (plot.solid && last?.solid && last.resets === plot.resets) {
      const { camera, aspectratio } = structuredClone(this.canvas.layout.scene);
      const isAlike = last.framing === plot.framing && this.canvas.layout.width === size.width;
      Object.assign(layout.scene, { camera }, isAlike && { aspectratio });
    }
    await Plotly.react(this.canvas, plot.traces(), layout, PLOTLY_OPTIONS);
    if (!last) this.listen();
  }

  describe(plot) {
    const { scene, fields } = this;
    const { cut, layer, mode } = plot;
    const readings = {
      from: scene.times.length && (plot.from === null ? "the first" : scene.moment(plot.from)),
      to: scene.times.length && (plot.to === null ? "the last" : scene.moment(plot.to)),
      error: plot.worstLogError === null ? "any" : `${rounded(10 ** plot.worstLogError)} ${scene.unit}`,
      azimuth: cut && `${cut.azimuthDeg}°`,
      offset: cut && scene.length(cut.offset),
      width: cut && scene.length(cut.width),
      slice: layer && !(cut && mode !== "map") && scene.length(scene.sign * plot.sliceDepth),
      stretch: mode !== "map" && `${plot.stretch} ×`,
    };
    // A slider that would do nothing is put away.
    for (const [name, words] of Object.entries(readings)) {
      const label = fields[name].closest("label");
      label.hidden = !words;
      label.querySelector("output").textContent = words || "";
    }
    fields.cut.closest("label").hidden = mode === "section";
    const [shown, all] = [plot.events, scene.rows].map(({ length }) => length.toLocaleString("en"));
    byId("count").textContent = `${shown} of ${all} events`;
    byId("keys").replaceChildren(...[plot.colouring, ...(layer ? [{ ...layer, words: rounded }] : [])].map(colourKey));
    this.point(null);
  }

  listen() {
    const { canvas } = this;
    canvas.on("plotly_hover", ({ points }) => this.point(points[0]));
    canvas.on("plotly_unhover", () => this.point(null));
    // In 3-D plotly reports a click whenever a button is down, so clicks are told apart here.
    canvas.on("plotly_click", ({ points }) => this.plot.solid || this.chooseAt(points[0]));
    canvas.addEventListener("pointerdown", (press) => (this.press = press), true);
    const release = ({ clientX, clientY }) => {
      const moved = Math.hypot(clientX - this.press?.clientX, clientY - this.press?.clientY);
      if (this.plot.solid && moved < CLICK_PIXELS) this.chooseAt(this.pointed);
    };
    canvas.addEventListener("pointerup", release, true);
  }

  rowAt(point) {
    return point?.data.name === "events" ? this.scene.rows[point.customdata] : undefined;
  }

  chooseAt(point) {
    if (this.rowAt(point) !== undefined) this.table.reveal(this.rowAt(point));
  }

  // Say what is under the pointer. Users' names go only into text nodes.
  point(point) {
    const { scene, plot } = this;
    const verb = plot.solid ? "turn" : "move";
    let words = `Drag to ${verb}, scroll to zoom, and click an event to choose it.`;
    if (this.rowAt(point) !== undefined) {
      const [id, time] = this.table.cellsOf(this.rowAt(point));
      words = `Event ${id}, ${time}`;
    } else if (point?.data.name === "stations") {
      words = `Station ${scene.stations.names[point.customdata]}`;
    } else if (point?.data.type === "heatmap" && Number.isFinite(point.z)) {
      const at = plot.plane[point.pointNumber[0]][point.pointNumber[1]];
      const { label, title, contoured, resolution } = plot.layer;
      words = `${label}: ${rounded(point.z)}`;
      if (contoured?.endsWith("_km_s")) words += `; ${title} ${scene.modelAt(contoured, at).toFixed(2)} km/s`;
      if (resolution) words += `; resolution ${Math.abs(scene.modelAt(resolution, at)).toFixed(2)}`;
    }
    this.pointed = point;
    byId("pointed").textContent = words;
  }

  // Ring an event, given by its row in the table, and list that row beside the view.
  mark(row) {
    const cells = this.table.cellsOf(row);
    const lines = this.table.headers.flatMap((header, column) => {
      const [name, unit] = [...header.firstChild.childNodes].map((node) => node.textContent);
      const isKnown = cells[column] && cells[column] !== "-";
      return isKnown ? [element("dt", name), element("dd", `${cells[column]} ${unit === "UTC" ? "" : unit}`)] : [];
    });
    byId("numbers").querySelector("dl").replaceChildren(...lines);
    byId("numbers").hidden = false;
    this.chosen = this.scene.rows.indexOf(row);
    this.redraw();
  }
}
