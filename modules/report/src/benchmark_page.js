const COLOURS = ['#1f77d0', '#e8730c', '#23a559', '#d6337f', '#8659d9', '#0aa6b3', '#a88b00', '#7b8494'];
const CHART = {width: 280, height: 210, left: 44, right: 14, top: 30, bottom: 38};
const USUAL_LEVEL = 3;  // 40% overlap error
const report = document.getElementById('report');
const detectors = Object.keys(data.detectors);
const scenes = [...new Set(data.pairs.map(pair => pair.scene))];

const colourOf = index => COLOURS[index % COLOURS.length];
const mean = values => values.reduce((sum, value) => sum + value, 0) / values.length;
const fixed = (value, digits) => value === null ? '–' : value.toFixed(digits);

function add(parent, tag, attributes = {}, text = '') {
  const inSvg = tag === 'svg' || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function addTable(header, rows) {
  const table = add(report, 'table');
  [header, ...rows].forEach((cells, index) => {
    const row = add(table, 'tr');
    cells.forEach(cell => add(row, index === 0 ? 'th' : 'td', {}, cell));
  });
}

// A round number at or above the value, which splits into four round steps.
function axisTop(value) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(value, 4) / 4));
  return 4 * unit * [1, 2, 2.5, 5, 10].find(step => 4 * unit * step >= value);
}

// series: [{name, colour, values}], with a value, or null, for each of xs.
function addChart(parent, title, xLabel, xs, series, isShare) {
  const {width, height, left, right, top, bottom} = CHART;
  const values = series.flatMap(line => line.values).filter(value => value !== null);
  if (values.length === 0) return;
  const svg = add(parent, 'svg', {viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': title});
  const highest = isShare ? 1 : axisTop(Math.max(...values));
  const toX = index => left + (width - left - right) * (index + 0.5) / xs.length;
  const toY = value => height - bottom - (height - top - bottom) * value / highest;
  add(svg, 'text', {x: left, y: 18, class: 'title'}, title);
  add(svg, 'text', {x: (left + width - right) / 2, y: height - 7, 'text-anchor': 'middle'}, xLabel);
  for (let step = 0; step <= 4; ++step) {
    const value = highest * step / 4;
    add(svg, 'line', {x1: left, x2: width - right, y1: toY(value), y2: toY(value), class: 'grid'});
    add(svg, 'text', {x: left - 6, y: toY(value) + 4, 'text-anchor': 'end'}, isShare ? `${100 * value}%` : value);
  }
  xs.forEach((x, i) => add(svg, 'text', {x: toX(i), y: height - bottom + 15, 'text-anchor': 'middle'}, x));
  for (const line of series) {
    const points = line.values.map((value, index) => [toX(index), toY(value), value])
      .filter(point => point[2] !== null);
    const path = points.map(([x, y]) => `${x},${y}`).join(' ');
    add(svg, 'polyline', {points: path, fill: 'none', stroke: line.colour, 'stroke-width': 2});
    for (const [cx, cy, value] of points) {
      const dot = add(svg, 'circle', {cx, cy, r: 3, fill: line.colour});
      add(dot, 'title', {}, `${line.name}: ${fixed(value, isShare ? 3 : 0)}`);
    }
  }
}

const byDetector = valuesOf =>
  detectors.map((name, index) => ({name, colour: colourOf(index), values: valuesOf(name)}));

function addAccuracyChart(parent, pairs) {
  if (!data.matcher) return;
  const thresholds = data.matcher.mean_matching_accuracy.map((_, index) => index + 1);
  const values = thresholds.map(t => mean(pairs.map(pair => pair.matcher.matching_accuracy[t - 1])));
  addChart(parent, 'Mean matching accuracy', 'threshold, pixels', thresholds,
           [{name: 'matcher', colour: 'var(--text)', values}], true);
}

function addCurvesByImage(parent, pairs) {
  const images = [...new Set(pairs.map(pair => pair.image))].sort((p, q) => p - q);
  const curve = valueOf => byDetector(name => images.map(image => {
    const values = pairs.filter(pair => pair.image === image).map(pair => valueOf(pair.detectors[name]));
    return values.includes(null) ? null : mean(values);
  }));
  const label = 'image, against the first';
  const usual = key => curve(scores => scores.levels[USUAL_LEVEL][key]);
  addChart(parent, 'Repeatability at 40%', label, images, usual('repeatability'), true);
  addChart(parent, 'Correspondences', label, images, usual('correspondences'), false);
  addChart(parent, 'Matching score', label, images, curve(scores => scores.matching && scores.matching.score), true);
}

function addOverview() {
  add(report, 'h1', {}, 'Detector and matcher benchmark');
  add(report, 'p', {class: 'soft'}, `${data.folder}: ${data.pairs.length} pairs. Protocol: ${data.protocol}.`);
  addTable(['detector', 'repeatability at 40%', 'correspondences', 'matching score'], detectors.map(name => {
    const scores = data.detectors[name];
    return [name, fixed(scores.repeatability, 3), fixed(scores.correspondences, 0), fixed(scores.matching_score, 3)];
  }));
  if (data.matcher) {
    const {matches, mean_matching_accuracy: accuracy, homography_accuracy: corners} = data.matcher;
    const thresholds = Object.keys(corners);
    add(report, 'h2', {}, `Matcher: ${fixed(matches, 0)} matches a pair`);
    addTable(['within', ...thresholds.map(t => `${t} px`)],
             [['mean matching accuracy', ...thresholds.map(t => fixed(accuracy[t - 1], 3))],
              ['homography accuracy', ...thresholds.map(t => fixed(corners[t], 3))]]);
  }
  add(report, 'h2', {}, 'All scenes');
  const legend = add(report, 'div', {class: 'legend'});
  detectors.forEach((name, index) => {
    const entry = add(legend, 'span');
    add(entry, 'span', {class: 'swatch', style: `background: ${colourOf(index)}`});
    entry.append(name);
  });
  const charts = add(report, 'div', {class: 'charts'});
  if (detectors.length > 0) {
    const levels = data.pairs[0].detectors[detectors[0]].levels
      .map(level => `${Math.round(100 * level.overlap_error)}%`);
    const byLevel = name =>
      levels.map((_, i) => mean(data.pairs.map(pair => pair.detectors[name].levels[i].repeatability)));
    addChart(charts, 'Repeatability by overlap error', 'overlap error', levels, byDetector(byLevel), true);
  }
  addCurvesByImage(charts, data.pairs);
  addAccuracyChart(charts, data.pairs);
}

addOverview();
for (const scene of scenes.length > 1 ? scenes : []) {
  const pairs = data.pairs.filter(pair => pair.scene === scene);
  add(report, 'h2', {}, scene);
  const charts = add(report, 'div', {class: 'charts'});
  addCurvesByImage(charts, pairs);
  addAccuracyChart(charts, pairs);
}
