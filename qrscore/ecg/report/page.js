// The report's plots, and moving about in them. Times are seconds into the recording.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const canvases = [...document.querySelectorAll(".lane canvas")];
const isFolded = (canvas) => canvas.closest("details:not([open])");
const lanes = await Promise.all(data.lanes.map((curves) => Promise.all(curves.map(unpack))));

const beats = data.beats.time.map((time, i) => ({
  time,
  number: i + 1,
  rr: data.beats.rr[i],
  reliable: data.beats.reliable[i] && data.beats.rr[i] > 0,
  noisy: data.beats.noisy[i],
  class: data.beats.class?.[i],
}));
const CLASSES = { N: "normal", S: "supraventricular", V: "ventricular", "": "unknown class" };
const ECTOPIC = ["S", "V"];
// The colour and the letter of each class that must not pass for normal, the gravest last.
const MARKED = [["", "unknown", "?"], ["S", "S", "S"], ["V", "V", "V"]];
const ofClass = (name, marks) => marks.filter((beat) => beat.class === name);
const ectopics = beats.filter((beat) => ECTOPIC.includes(beat.class));
const reliable = beats.filter((beat) => beat.reliable);
const successive = reliable.filter((beat) => beats[beat.number - 2]?.reliable);
const rrBefore = (beat) => beats[beat.number - 2].rr;
const rrRange = extent(reliable.map((beat) => beat.rr), 100);
const errors = ["missed", "false"]
  .flatMap((kind) => data[kind].map((time) => ({ time, kind })))
  .sort((a, b) => a.time - b.time);
errors.forEach((error, i) => (error.number = i + 1));

const CLOSE_UP = 10;
const view = { from: data.start, span: CLOSE_UP };
let cursor = null; // the beat or error last gone to

/** Undoes `_curve` in content.py. */
async function unpack({ packed, length, rate, scale, missing }) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new Float32Array(length);
  for (let i = 0, value = 0; i < length; i++) {
    let folded = 0;
    for (let at = planes.length - length + i; at >= 0; at -= length) folded = folded * 256 + planes[at];
    value += folded % 2 ? -(folded + 1) / 2 : folded / 2;
    values[i] = value === missing ? NaN : value * scale;
  }
  return { rate, values };
}

// Drawing

/** The curve's points in view; where they outnumber the pixels, each pixel's lowest and highest. */
function visiblePoints({ rate, values }, pixels) {
  const first = Math.max(0, Math.floor((view.from - data.start) * rate));
  const end = Math.min(values.length, Math.ceil(first + view.span * rate) + 2);
  const step = Math.max(1, Math.floor((end - first) / pixels / 2));
  const points = [];
  for (let i = first; i < end; i += step) {
    let [low, high] = [values[i], values[i]];
    for (let j = i + 1; j < Math.min(end, i + step); j++) {
      if (values[j] < low) low = values[j];
      if (values[j] > high) high = values[j];
    }
    points.push([data.start + i / rate, low]);
    if (high !== low) points.push([data.start + i / rate, high]);
  }
  return points;
}

function drawLane(curves, index) {
  const [canvas, isEcg] = [canvases[index], index === 0];
  if (isFolded(canvas)) return;
  const lines = curves.map((curve) => visiblePoints(curve, plotWidth(canvas)));
  const range = extent(lines.flat().map(([, y]) => y), isEcg ? 0.2 : 2);
  const xLabels = isEcg || index === lanes.length - 1;
  const chart = new Chart(canvas, [view.from, view.from + view.span], range, { time: true, xLabels });
  chart.pen.globalCompositeOperation = "multiply"; // the grid shows through the shading
  for (const [from, to] of data.noise) chart.band("noise", from, to);
  chart.pen.globalCompositeOperation = "source-over";
  if (cursor) chart.band("view", cursor.time - view.span / 200, cursor.time + view.span / 200);
  lines.forEach((points, i) => chart.line(i ? "threshold" : "trace", points));
  if (isEcg) drawMarks(chart, curves[0]);
}

function drawMarks(chart, { rate, values }) {
  const onTrace = (marks) =>
    marks
      .filter(({ time }) => time >= view.from && time <= view.from + view.span)
      .map(({ time }) => [time, values[Math.round((time - data.start) * rate)] || 0]);
  const radius = view.span > 60 ? 1.5 : 3.5;
  chart.dots("beat", onTrace(reliable), radius);
  chart.dots("unreliable", onTrace(beats.filter((beat) => !beat.reliable)), radius);
  for (const [name, colourName, letter] of MARKED) {
    const points = onTrace(ofClass(name, beats));
    chart.dots(colourName, points, radius + 1);
    if (view.span <= 60) chart.symbols(colourName, letter, points, 12);
  }
  chart.symbols("missed", "▼", onTrace(errors.filter((error) => error.kind === "missed")));
  chart.symbols("false", "✕", onTrace(errors.filter((error) => error.kind === "false")));
}

function drawTrend() {
  const chart = new Chart(element("trend"), [0, data.seconds], rrRange, { time: true });
  const point = ({ time, rr }) => [time, Math.min(Math.max(rr, rrRange[0]), rrRange[1])];
  for (const [from, to] of data.noise) chart.band("noise", from, to);
  chart.band("view", view.from, view.from + Math.max(view.span, data.seconds / 300));
  chart.dots("unreliable", beats.filter((beat) => beat.rr && !beat.reliable).map(point), 1.5);
  chart.dots("trace", reliable.map(point), 1.5);
  for (const [name, colourName] of MARKED) chart.dots(colourName, ofClass(name, reliable).map(point), 1.8);
  for (const { time, kind } of errors) chart.fill(kind, chart.x(time) - 1, MARGIN.top, 2, 9);
}

function drawHistogram() {
  // A whole number of samples wide, or else some bins would catch more RR values than others.
  const sample = 1000 / lanes[0][0].rate;
  const width = sample * Math.ceil((rrRange[1] - rrRange[0]) / 40 / sample);
  const counts = new Map();
  for (const { rr } of reliable) {
    const bin = Math.floor((rr + sample / 2) / width);
    counts.set(bin, (counts.get(bin) ?? 0) + 1);
  }
  const chart = new Chart(element("histogram"), rrRange, [0, 1.08 * Math.max(5, ...counts.values())]);
  for (const [bin, count] of counts) {
    const [left, right] = [bin, bin + 1].map((edge) => chart.x(edge * width - sample / 2));
    chart.fill("trace", left, chart.y(count), right - left - 0.5, chart.y(0) - chart.y(count));
  }
}

function drawPoincare() {
  const chart = new Chart(element("poincare"), rrRange, rrRange);
  chart.line("unreliable", rrRange.map((rr) => [rr, rr]));
  chart.pen.globalAlpha = 0.55;
  // A point stands for three beats, and takes the colour of the gravest among them.
  const colourOf = ({ number }) =>
    MARKED.findLast(([name]) => ofClass(name, beats.slice(Math.max(0, number - 3), number)).length)?.[1] ?? "trace";
  for (const name of ["V", "S", "unknown", "trace"]) {
    const coloured = successive.filter((beat) => colourOf(beat) === name);
    chart.dots(name, coloured.map((beat) => [rrBefore(beat), beat.rr]), 1.8);
  }
  element("poincare").onclick = ({ offsetX, offsetY }) => {
    const distance = (beat) => Math.hypot(chart.x(rrBefore(beat)) - offsetX, chart.y(beat.rr) - offsetY);
    goTo(least(successive.filter(isTraced), distance));
  };
}

function describe(mark) {
  const at = `at ${clock(mark.time, 3)}`;
  if (mark.kind) return `Error ${mark.number} of ${errors.length}: ${mark.kind} beat ${at}`;
  const rr = mark.rr ? `, RR ${mark.rr} ms${mark.reliable ? "" : " (unreliable)"}` : "";
  const order = ectopics.includes(mark) ? ` (ectopic ${ectopics.indexOf(mark) + 1} of ${ectopics.length})` : "";
  const kind = mark.class === undefined ? "" : `, ${CLASSES[mark.class]}${order}`;
  return `Beat ${mark.number} ${at}${kind}${rr}${mark.noisy ? ", noisy" : ""}`;
}

// Moving about

function show(from, span) {
  view.span = Math.min(Math.max(span, 0.2), data.end - data.start);
  view.from = Math.min(Math.max(from, data.start), data.end - view.span);
  if (cursor && !(cursor.time >= view.from && cursor.time <= view.from + view.span)) cursor = null;
  const range = `${clock(view.from, 1)} to ${clock(view.from + view.span, 1)}`;
  element("status").textContent = cursor ? describe(cursor) : range;
  lanes.forEach(drawLane);
  drawTrend();
}

function isTraced({ time }) {
  return time >= data.start && time <= data.end;
}

function least(items, measure) {
  return items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);
}

function centre(time) {
  const span = Math.min(view.span, CLOSE_UP);
  show(time - span / 2, span);
}

function goTo(mark) {
  if (!mark) return;
  cursor = mark;
  centre(mark.time);
}

/** Goes to the next mark or the one before, and round again at either end. */
function step(allMarks, direction) {
  const marks = allMarks.filter(isTraced);
  if (direction < 0) marks.reverse();
  const now = cursor?.time ?? (direction > 0 ? view.from - 1e-6 : view.from + view.span);
  goTo(marks.find(({ time }) => (time - now) * direction > 0) ?? marks[0]);
}

function zoom(factor, share = cursor ? (cursor.time - view.from) / view.span : 0.5) {
  const span = Math.max(0.2, view.span * factor);
  show(view.from + (view.span - span) * share, span);
}

/** Goes to `#42`, a beat, or to `12:30` or `750`, a time. */
function goToPlace(place) {
  const time = place.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  const mark = place.startsWith("#") ? beats[Number(place.slice(1)) - 1] : { time };
  if (!mark || !isTraced(mark)) element("status").textContent = `${place} is not in these traces`;
  else if (mark.number) goTo(mark);
  else centre(time);
}

const ACTIONS = [
  ["previous-error", "p", () => step(errors, -1), errors],
  ["next-error", "n", () => step(errors, 1), errors],
  ["previous-ectopic", "w", () => step(ectopics, -1), ectopics],
  ["next-ectopic", "e", () => step(ectopics, 1), ectopics],
  ["previous-beat", "arrowleft", () => step(beats, -1)],
  ["next-beat", "arrowright", () => step(beats, 1)],
  ["zoom-in", "+", () => zoom(0.5)],
  ["zoom-out", "-", () => zoom(2)],
  ["zoom-all", "0", () => show(0, Infinity)],
];
for (const [id, key, action, marks] of ACTIONS.filter(([id]) => element(id))) {
  element(id).onclick = action;
  element(id).disabled = marks?.some(isTraced) === false;
  addEventListener("keydown", (event) => {
    const plain = !(event.ctrlKey || event.metaKey || event.altKey) && event.target !== element("go");
    if (plain && event.key.toLowerCase() === key) action();
  });
}
element("go").onchange = ({ target }) => goToPlace(target.value.trim());
element("trend").onclick = (event) => centre(across(event) * data.seconds);

for (const canvas of canvases) {
  canvas.onpointerdown = (down) => {
    const grabbed = view.from + across(down) * view.span;
    let dragged = false;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = (move) => {
      dragged ||= Math.abs(move.offsetX - down.offsetX) > 3;
      if (dragged) show(grabbed - across(move) * view.span, view.span);
    };
    canvas.onpointerup = () => {
      if (!dragged) goTo(least(beats.filter(isTraced), ({ time }) => Math.abs(time - grabbed)));
    };
  };
  canvas.onlostpointercapture = () => (canvas.onpointermove = canvas.onpointerup = null);
}
canvases[0].onwheel = (event) => {
  event.preventDefault();
  zoom(1.25 ** Math.sign(event.deltaY), across(event));
};

function drawAll() {
  show(view.from, view.span);
  if (isFolded(element("histogram"))) return;
  drawHistogram();
  drawPoincare();
}
addEventListener("resize", drawAll);
for (const fold of document.querySelectorAll("details")) fold.ontoggle = drawAll;
drawAll();
