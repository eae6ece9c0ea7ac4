// Axes and marks on a canvas, in the data's own units.

const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`);
const MARGIN = { left: 50, right: 16, top: 6, bottom: 18 };
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 10800, 21600, 86400];

function clock(seconds, digits = 0) {
  const rounded = Number(seconds.toFixed(digits));
  const pad = (value, places) => (value < 10 ? "0" : "") + value.toFixed(places);
  const minutes = Math.floor(rounded / 60);
  const head = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${pad(minutes % 60, 0)}`;
  return `${head}:${pad(rounded % 60, digits)}`;
}

/** About `count` round values between two ends, each with its label; two make a scale. */
function ticks([low, high], count, isTime) {
  const rough = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const steps = isTime && rough > 1 ? TIME_STEPS : [1, 2, 5, 10].map((m) => m * decade);
  const step = steps.find((candidate) => candidate >= rough) ?? steps.at(-1);
  const digits = Math.max(0, -Math.floor(Math.log10(step)));
  const found = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) {
    const value = i * step;
    const plain = Math.abs(value) < 1e6 ? value.toFixed(digits) : value.toExponential(1);
    found.push([value, isTime ? clock(value, digits) : plain]);
  }
  return found.length < 2 && count < 8 ? ticks([low, high], count + 1, isTime) : found;
}

/** The range of the values that are numbers, with room to spare. */
function extent(values, least) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (low > high) [low, high] = [0, 0];
  const spare = Math.max(0.08 * (high - low), (least - (high - low)) / 2);
  return [low - spare, high + spare];
}

const plotWidth = (canvas) => canvas.clientWidth - MARGIN.left - MARGIN.right;

/** How far across the plot a pointer is, from 0 to 1. */
const across = (event) => (event.offsetX - MARGIN.left) / plotWidth(event.target);

class Chart {
  /** Clears the canvas and draws its axes. */
  constructor(canvas, xRange, yRange, { time = false, xLabels = true } = {}) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = (this.pen = canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);

    const [left, right] = [MARGIN.left, width - MARGIN.right];
    const [top, bottom] = [MARGIN.top, height - (xLabels ? MARGIN.bottom : MARGIN.top)];
    const scale = ([low, high], from, to) => (v) => from + ((v - low) / (high - low)) * (to - from);
    this.x = scale(xRange, left, right);
    this.y = scale(yRange, bottom, top);

    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    for (const [value, label] of ticks(xRange, (right - left) / 70 + 1, time)) {
      this.fill("grid", this.x(value), top, 1, bottom - top);
      if (xLabels) this.label("faint", label, this.x(value), bottom + 10, "center");
    }
    for (const [value, label] of ticks(yRange, (bottom - top) / 24 + 1)) {
      this.fill("grid", left, this.y(value), right - left, 1);
      this.label("faint", label, left - 5, this.y(value), "right");
    }
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
  }

  fill(name, left, top, width, height) {
    this.pen.fillStyle = colour(name);
    this.pen.fillRect(left, top, width, height);
  }

  label(name, text, left, top, align) {
    this.pen.fillStyle = colour(name);
    this.pen.textAlign = align;
    this.pen.fillText(text, left, top);
  }

  /** Shades the full height between two values of x, at least a pixel wide. */
  band(name, from, to = from) {
    this.fill(name, this.x(from), 0, Math.max(1, this.x(to) - this.x(from)), this.pen.canvas.height);
  }

  dots(name, points, radius) {
    this.pen.fillStyle = colour(name);
    for (const [x, y] of points) {
      this.pen.beginPath();
      this.pen.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
      this.pen.fill();
    }
  }

  symbols(name, symbol, points, shift = 0) {
    this.pen.font = "bold 15px system-ui, sans-serif";
    for (const [x, y] of points) this.label(name, symbol, this.x(x) + shift, this.y(y), "center");
  }

  /** Joins the points, with a break wherever y is NaN. */
  line(name, points) {
    this.pen.strokeStyle = colour(name);
    this.pen.lineJoin = "round";
    this.pen.beginPath();
    let joined = false;
    for (const [x, y] of points) {
      if (!Number.isNaN(y)) this.pen[joined ? "lineTo" : "moveTo"](this.x(x), this.y(y));
      joined = !Number.isNaN(y);
    }
    this.pen.stroke();
  }
}
