// What the large view holds, and which part of it the controls let through.

const unpackNumbers = ({ base, step, steps }) =>
  Float64Array.from(steps, (count) => (count === null ? NaN : base + step * count));
const sortedKnown = (values) => values.filter(Number.isFinite).sort();
const quantile = (sorted, part) => sorted[Math.round(part * (sorted.length - 1))];
const between = ([low, high], part) => low + part * (high - low);
const spanOf = ([low, high]) => high - low;
const evenly = (ends, count) => Array.from({ length: count }, (_, i) => between(ends, i / (count - 1)));
const rounded = (value) => String(Number(value.toPrecision(3)));

// The cell of an axis that holds a point, and how far along that cell the point is.
function cellOf(axis, at) {
  const margin = 1e-6 * (axis.at(-1) - axis[0]);
  if (!(at >= axis[0] - margin && at <= axis.at(-1) + margin)) return null;
  let cell = 0;
  while (cell < axis.length - 2 && axis[cell + 1] < at) cell++;
  return [cell, (at - axis[cell]) / (axis[cell + 1] - axis[cell])];
}

// Linear along each axis between the nodes, of which the last axis changes fastest. NaN outside.
function interpolate(axes, values, point) {
  const cells = axes.map((axis, i) => cellOf(axis, point[i]));
  if (cells.includes(null)) return NaN;
  const blend = (i, node) => {
    if (i === axes.length) return values[node];
    const [cell, share] = cells[i];
    const first = node * axes[i].length + cell;
    return (1 - share) * blend(i + 1, first) + share * blend(i + 1, first + 1);
  };
  return blend(0, 0);
}

// A vertical slab. Its middle plane runs towards an azimuth, `offset` to the right of a point.
class Cut {
  constructor([x, y], azimuthDeg, offset, width) {
    const angle = (azimuthDeg * Math.PI) / 180;
    [this.sin, this.cos] = [Math.sin(angle), Math.cos(angle)];
    [this.x, this.y] = [x + offset * this.cos, y - offset * this.sin];
    Object.assign(this, { azimuthDeg, offset, width });
  }

  along(x, y) {
    return (x - this.x) * this.sin + (y - this.y) * this.cos;
  }

  holds(x, y) {
    return Math.abs((x - this.x) * this.cos - (y - this.y) * this.sin) <= this.width / 2;
  }

  place(along, across = 0) {
    return [this.x + along * this.sin + across * this.cos, this.y + along * this.cos - across * this.sin];
  }

  // From where to where along it a box lies.
  reach([xs, ys]) {
    const corners = xs.flatMap((x) => ys.map((y) => this.along(x, y)));
    return [Math.min(...corners), Math.max(...corners)];
  }
}

class Scene {
  constructor(view) {
    const each = (named, change) =>
      Object.fromEntries(Object.entries(named).map(([name, value]) => [name, change(value)]));
    Object.assign(this, view);
    this.clouds = each(view.clouds, (cloud) => cloud.map(unpackNumbers));
    this.sensors = view.stations.places.map(unpackNumbers);
    this.time = unpackNumbers(view.time);
    this.size = unpackNumbers(view.size);
    this.logError = unpackNumbers(view.logError);
    let row = 0;
    this.rows = view.rowSteps.map((step) => (row += step));
    this.times = sortedKnown(this.time);
    this.logErrors = sortedKnown(this.logError);
    this.depths = sortedKnown(this.clouds.after[2]);
    if (this.model) this.model.arrays = each(this.model.arrays, unpackNumbers);
    if (this.ground) this.ground.depths = unpackNumbers(this.ground.depths);
  }

  // The events that pass the filters. One whose time or error is unknown fails any limit on it.
  filtered({ cloud, from, to, worstLogError, worstQuality }) {
    const passes = (event) =>
      Number.isFinite(cloud[0][event]) &&
      (from === null || this.time[event] >= from) &&
      (to === null || this.time[event] <= to) &&
      (worstLogError === null || this.logError[event] <= worstLogError) &&
      (!worstQuality || (this.quality[event] !== " " && this.quality[event] <= worstQuality));
    return [...this.rows.keys()].filter(passes);
  }

  // The values by which events are coloured, the ends of their scale, and the words for both.
  colouring(kind, cloud) {
    const bulk = (sorted) => [quantile(sorted, 0.02), quantile(sorted, 0.98)];
    const { values, ends, label, words } = {
      depth: {
        values: cloud[2],
        ends: bulk(this.depths),
        label: this.axes[2],
        words: (depth) => this.length(this.sign * depth, ""),
      },
      time: {
        values: this.time,
        ends: [this.times[0], this.times.at(-1)],
        label: "Origin time (UTC)",
        words: (time) => this.moment(time),
      },
      error: {
        values: this.logError,
        ends: bulk(this.logErrors),
        label: `${this.errorName} (${this.unit})`,
        words: (logError) => String(Number((10 ** logError).toPrecision(2))),
      },
    }[kind];
    const limits = spanOf(ends) > 0 ? ends : [(ends[0] || 0) - 0.5, (ends[0] || 0) + 0.5];
    return { values, limits, label, words, colours: this.palettes[kind] };
  }

  // To about a thousandth of the size of the events' cloud.
  length(value, unit = ` ${this.unit}`) {
    const size = Math.min(...this.boxes.bulk.map(spanOf));
    return Number(value.toFixed(Math.min(Math.max(2 - Math.floor(Math.log10(size)), 0), 9))) + unit;
  }

  moment(time) {
    const days = (this.times.at(-1) - this.times[0]) / 864e5;
    return new Date(time).toISOString().slice(0, days > 60 ? 10 : days > 0.1 ? 16 : 19).replace("T", " ");
  }

  modelAt(name, point) {
    return interpolate(this.model.axes, this.model.arrays[name], point);
  }

  // How much of its colour the model keeps at a point, from 0 to 1.
  opacityAt(layer, point) {
    if (!layer.resolution) return 1;
    const part = (this.modelAt(layer.resolution, point) - this.model.fading[0]) / spanOf(this.model.fading);
    return Math.min(Math.max(part, 0), 1);
  }

  groundAt(place) {
    return this.ground ? interpolate(this.ground.axes, this.ground.depths, place) : NaN;
  }
}
