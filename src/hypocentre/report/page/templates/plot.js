// The traces and the layout that plotly is given, for a scene and the state of the controls.

const [INK, BROWN, PALE, CHOSEN] = ["#222222", "#7a4a1f", "#e4e4e4", "#ff00b4"];
const PLANE_POINTS = 90;
const MOST_NAMED_STATIONS = 80;
const SHADES = 20;
// More dots than this are too slow as SVG; and in 3-D as circles, each of which is many triangles.
const MOST_PLAIN_DOTS = 5000;
const HAS_WEBGL = Boolean(document.createElement("canvas").getContext("webgl"));

const cssColour = (rgb) => `rgb(${rgb.map(Math.round).join(",")})`;
const colourScale = (colours) => colours.map((rgb, i) => [i / (colours.length - 1), cssColour(rgb)]);
// Plotly reads tags in a label, and turns these codes back into their characters.
const literal = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function colourAt(colours, part) {
  const at = Math.min(Math.max(part, 0), 1) * (colours.length - 1);
  const low = Math.min(Math.floor(at), colours.length - 2);
  return colours[low].map((channel, i) => between([channel, colours[low + 1][i]], at - low));
}

function roundSteps([low, high], count = 5) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= count + 1);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

class Plot {
  constructor(scene, state) {
    Object.assign(this, state, { scene, solid: state.mode === "solid" });
    const [x, y] = state.cloud;
    this.passed = scene.filtered(state);
    this.events = this.cut ? this.passed.filter((event) => this.cut.holds(x[event], y[event])) : this.passed;
    this.colouring = scene.colouring(state.colour, state.cloud);
    this.type = this.solid ? "scatter3d" : HAS_WEBGL && x.length > MOST_PLAIN_DOTS ? "scattergl" : "scatter";
  }

  // Where a point goes on the plot's axes. Those in 3-D are centred, to keep WebGL's digits.
  project(x, y, depth) {
    const { centre, sign } = this.scene;
    if (this.solid) return [x, y, -depth];
    return this.mode === "map" ? [x + centre[0], y + centre[1]] : [this.cut.along(x, y), sign * depth];
  }

  trace(points, style) {
    const placed = points.map((point) => this.project(...point));
    const axes = [..."xyz"].slice(0, this.solid ? 3 : 2).map((name, i) => [name, placed.map((at) => at[i])]);
    return { type: this.type, mode: "markers", hoverinfo: "skip", ...Object.fromEntries(axes), ...style };
  }

  pointsOf(events, cloud = this.cloud) {
    return events.map((index) => cloud.map((axis) => axis[index]));
  }

  traces() {
    return [
      ...(this.layer ? this.modelTraces() : []),
      ...this.groundTraces(),
      ...(this.cut && this.mode === "map" ? this.cutTraces() : []),
      ...this.eventTraces(),
      ...(this.stations ? [this.stationTrace()] : []),
      ...(this.isChosenShown() ? [this.chosenTrace()] : []),
    ];
  }

  // The ring stays when a filter hides its event, but not in a section that the event is far from.
  isChosenShown() {
    const [x, y] = this.cloud.map((axis) => axis[this.chosen]);
    return Number.isFinite(x) && (this.mode !== "section" || this.cut.holds(x, y));
  }

  // A trace for each shade, since plotly takes long to colour dots one by one. The shallowest, the
  // latest or the best located events come last, and so lie on top in a flat view.
  eventTraces() {
    const { values, limits, colours } = this.colouring;
    const groups = Array.from({ length: SHADES }, () => []);
    for (const event of this.events) {
      const part = Number.isFinite(values[event]) ? (values[event] - limits[0]) / spanOf(limits) : 1;
      groups[Math.min(Math.max(Math.floor(part * SHADES), 0), SHADES - 1)].push(event);
    }
    const symbol = this.solid && this.events.length > MOST_PLAIN_DOTS ? "square" : "circle";
    const traces = groups.map((events, shade) => {
      const size = events.map((event) => this.dotSize * 1.3 * this.scene.size[event]);
      const color = cssColour(colourAt(colours, (shade + 0.5) / SHADES));
      const marker = { symbol, size, color, opacity: 1, line: { width: 0 } };
      return this.trace(this.pointsOf(events), { name: "events", hoverinfo: "none", customdata: events, marker });
    });
    return this.colour === "time" ? traces : traces.reverse();
  }

  chosenTrace() {
    const marker = { symbol: "circle-open", size: this.solid ? 9 : 16, color: CHOSEN, line: { width: 3 } };
    return this.trace(this.pointsOf([this.chosen]), { name: "chosen", marker });
  }

  stationTrace() {
    const { sensors, stations } = this.scene;
    const isNear = (index) => this.mode !== "section" || this.cut.holds(sensors[0][index], sensors[1][index]);
    const shown = [...stations.names.keys()].filter(isNear);
    const [symbol, size] = this.solid ? ["diamond", 3] : ["triangle-up", 11];
    const named = shown.length <= MOST_NAMED_STATIONS && this.mode === "map";
    const trace = this.trace(this.pointsOf(shown, sensors), {
      name: "stations",
      hoverinfo: "none",
      customdata: shown,
      marker: { symbol, size, color: this.solid ? INK : "white", line: { color: INK, width: 1.2 } },
    });
    const text = shown.map((index) => literal(stations.names[index]));
    const labels = { mode: "markers+text", text, textposition: "top center", textfont: { size: 10, color: "#555" } };
    return { ...trace, ...(named ? labels : {}), };
  }

  // On a map, the edges of the cut, and in grey the events that it leaves out.
  cutTraces() {
    const [x, y] = this.cloud;
    const others = this.passed.filter((event) => !this.cut.holds(x[event], y[event]));
    const [start, end] = this.cut.reach(this.box);
    const half = this.cut.width / 2;
    const corners = [[start, -half], [end, -half], [end, half], [start, half], [start, -half]];
    return [
      this.trace(this.pointsOf(others), { marker: { size: 2.5, color: "#aaaaaa" } }),
      this.trace(corners.map((corner) => this.cut.place(...corner)), {
        mode: "lines",
        line: { color: INK, width: 1, dash: "dash" },
      }),
    ];
  }

  // The ground: a line along a section, or in 3-D a net of lines.
  groundTraces() {
    if (!this.scene.ground || this.mode === "map") return [];
    const [xs, ys] = this.box;
    const lines = this.cut
      ? [evenly(this.cut.reach(this.box), 200).map((along) => this.cut.place(along))]
      : [
          ...evenly(xs, 15).map((x) => evenly(ys, 60).map((y) => [x, y])),
          ...evenly(ys, 15).map((y) => evenly(xs, 60).map((x) => [x, y])),
        ];
    const gap = [NaN, NaN, NaN];
    const points = lines.flatMap((line) => [...line.map((place) => [...place, this.scene.groundAt(place)]), gap]);
    return [this.trace(points, { name: "ground", mode: "lines", line: { color: BROWN, width: this.cut ? 2 : 1 } })];
  }

  // Rows of points on the plane where the model is shown: the cut's, or else a level one.
  modelPlane() {
    const box = this.scene.boxes.model;
    if (this.cut && this.mode !== "map") {
      const places = evenly(this.cut.reach(box), 2 * PLANE_POINTS).map((along) => this.cut.place(along));
      return evenly(box[2], PLANE_POINTS).map((depth) => places.map((place) => [...place, depth]));
    }
    return evenly(box[1], PLANE_POINTS).map((y) => evenly(box[0], PLANE_POINTS).map((x) => [x, y, this.sliceDepth]));
  }

  modelTraces() {
    const { scene, layer } = this;
    const plane = this.modelPlane();
    const inRock = (read) => plane.map((row) => row.map((at) => (at[2] < scene.groundAt(at) ? NaN : read(at))));
    const values = inRock((point) => scene.modelAt(layer.values, point));
    const opacities = inRock((point) => scene.opacityAt(layer, point));
    if (this.solid) return [this.modelMesh(plane, values, opacities)];
    const x = plane[0].map((point) => this.project(...point)[0]);
    const y = plane.map((row) => this.project(...row[0])[1]);
    const flat = { type: "heatmap", x, y, showscale: false, zsmooth: "best", hoverinfo: "skip" };
    const [zmin, zmax] = layer.limits;
    const grey = scene.model.unresolved.join(",");
    const fading = [[0, `rgba(${grey},1)`], [1, `rgba(${grey},0)`]];
    const traces = [
      { ...flat, name: "model", z: values, zmin, zmax, colorscale: colourScale(layer.colours), hoverinfo: "none" },
      { ...flat, z: opacities, zmin: 0, zmax: 1, colorscale: fading },
    ];
    const isCheckers = layer.contoured === "checker_pct";
    if (isCheckers || (layer.contoured && this.mode === "section")) {
      const z = inRock((point) => (scene.opacityAt(layer, point) > 0.3 ? scene.modelAt(layer.contoured, point) : NaN));
      const levels = isCheckers ? { start: 0, end: 0.5, size: 1 } : { showlabels: true };
      const lines = { contours: { coloring: "none", ...levels }, line: { color: "#555", width: 0.6 }, ncontours: 9 };
      if (z.flat().some(Number.isFinite)) traces.push({ type: "contour", x, y, z, hoverinfo: "skip", ...lines });
    }
    this.plane = plane;
    return traces;
  }

  // In 3-D the unresolved part is left out, so that it hides no events.
  modelMesh(plane, values, opacities) {
    const { colours, limits } = this.layer;
    const [value, opacity, width] = [values.flat(), opacities.flat(), plane[0].length];
    const vertexcolor = value.map((each, node) => {
      const colour = colourAt(colours, ((each || 0) - limits[0]) / spanOf(limits));
      return cssColour(colourAt([this.scene.model.unresolved, colour], opacity[node] || 0));
    });
    const triangles = [...value.keys()]
      .filter((node) => node % width < width - 1 && node + width < value.length)
      .flatMap((node) => [[node, node + 1, node + width], [node + 1, node + width + 1, node + width]])
      .filter((nodes) => nodes.every((node) => Number.isFinite(value[node]) && opacity[node] > 0));
    const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((nodes) => nodes[corner]));
    const lighting = { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 };
    const mesh = { type: "mesh3d", name: "model", i, j, k, vertexcolor, lighting, visible: i.length > 0 };
    return this.trace(plane.flat(), { ...mesh, opacity: 0.85 });
  }

  layout({ width, height }) {
    const { axes, centre, sign, unit, north } = this.scene;
    const font = { family: "system-ui, sans-serif", size: 12, color: INK };
    const common = { width, height, font, showlegend: false, hovermode: "closest", hoverdistance: 8 };
    if (this.solid) return { ...common, margin: { l: 0, r: 0, t: 0, b: 0 }, scene: this.solidLayout(width / height) };
    const axis = (text, range) => ({
      title: { text, standoff: 6 },
      range,
      gridcolor: PALE,
      zeroline: false,
      exponentformat: "none",
      automargin: true,
    });
    const [x, y] =
      this.mode === "map"
        ? [0, 1].map((i) => axis(axes[i], this.box[i].map((end) => end + centre[i])))
        : [
            axis(`Towards ${this.cut.azimuthDeg}° from ${north} (${unit})`, this.cut.reach(this.box)),
            axis(axes[2], this.box[2].toReversed().map((depth) => sign * depth)),
          ];
    const yaxis = { ...y, scaleanchor: "x", scaleratio: this.mode === "map" ? 1 : this.stretch };
    const margin = { l: 50, r: 8, t: 8, b: 40 };
    // While `uirevision` stays the same, plotly keeps the user's zoom.
    return { ...common, margin, dragmode: "pan", uirevision: this.framing, xaxis: x, yaxis };
  }

  solidLayout(shape) {
    const { axes, centre, sign } = this.scene;
    const axis = (i, reading, placed) => {
      const ticks = roundSteps(this.box[i].map(reading).sort((a, b) => a - b));
      return {
        title: { text: axes[i].replace(" below sea level", "") },
        range: i < 2 ? this.box[i] : this.box[i].toReversed().map((depth) => -depth),
        tickvals: ticks.map(placed),
        ticktext: ticks.map(String),
        gridcolor: "#d0d0d0",
        zeroline: false,
        showspikes: false,
      };
    };
    const level = (i) => axis(i, (at) => at + centre[i], (tick) => tick - centre[i]);
    const sides = this.box.map((ends, i) => spanOf(ends) * (i === 2 ? this.stretch : 1));
    // The view is 2 high. The box is to fit it however it is turned.
    const across = Math.hypot(sides[0], sides[1]);
    const zoom = Math.min((1.9 * shape) / across, 2 / (0.5 * across + 0.87 * sides[2]));
    const [x, y, z] = sides.map((side) => side * zoom);
    return {
      xaxis: level(0),
      yaxis: level(1),
      zaxis: axis(2, (depth) => sign * depth, (tick) => -sign * tick),
      aspectmode: "manual",
      aspectratio: { x, y, z },
      dragmode: "turntable",
      camera: { projection: { type: "orthographic" }, eye: { x: 0.8, y: -1.9, z: 1.15 } },
    };
  }
}
