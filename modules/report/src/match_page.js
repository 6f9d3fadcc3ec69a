const result = data.result;
const HOVER_RADIUS = 14;  // screen pixels
const WARP_SIDE = 1600;   // pixels, at most, of the warped picture
const hiddenRegions = new Set();
let hovered = result.matches.find(match => match.kind === 'detected') || result.matches[0] || null;
let warped = null;
const scene = reconstruct();
const sceneAngles = [0, 1.2];

const isShown = match => !hiddenRegions.has(match.region) && byId('show-' + match.kind).checked;
const plural = (count, one, many) => count.toLocaleString('en') + ' ' + (count === 1 ? one : many);

function addEllipse(context, frame) {
  const [[a, c, x], [b, d, y]] = frame;
  context.save();
  context.transform(a, b, c, d, x, y);
  context.moveTo(data.magnification, 0);
  context.arc(0, 0, data.magnification, 0, 2 * Math.PI);
  context.restore();
}

function strokeEllipse(context, frame, colour, width) {
  context.beginPath();
  addEllipse(context, frame);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

// One image with its matches. Coordinates are the image's own: (0, 0) is the centre of its first pixel.
class Pane {
  constructor(side) {
    Object.assign(this, {side, info: data[side], canvas: byId('pane-' + side), image: new Image()});
    this.image.src = this.info.url;
    byId('name-' + side).textContent = side.toUpperCase() + ': ' + this.info.name;
    this.canvas.style.aspectRatio = `${this.info.width} / ${this.info.height}`;
    this.canvas.addEventListener('wheel', event => this.zoomAt(event), {passive: false});
    this.canvas.addEventListener('pointermove', event => this.point(event));
    this.canvas.addEventListener('dblclick', () => { this.fit(); redraw(); });
  }

  fit() {
    const {clientWidth: width, clientHeight: height} = this.canvas;
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    this.zoom = Math.min(width / this.info.width, height / this.info.height);
    this.left = (width - this.zoom * (this.info.width - 1)) / 2;
    this.top = (height - this.zoom * (this.info.height - 1)) / 2;
  }

  pointerPosition(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  zoomAt(event) {
    event.preventDefault();
    const [x, y] = this.pointerPosition(event);
    const factor = event.deltaY < 0 ? 1.25 : 0.8;
    this.left = x + (this.left - x) * factor;
    this.top = y + (this.top - y) * factor;
    this.zoom *= factor;
    redraw();
  }

  point(event) {
    if (event.buttons) {
      this.left += event.movementX;
      this.top += event.movementY;
    } else {
      const [x, y] = this.pointerPosition(event);
      let nearest = HOVER_RADIUS;
      for (const match of result.matches.filter(isShown)) {
        const [u, v] = match[this.side];
        const distance = Math.hypot(u * this.zoom + this.left - x, v * this.zoom + this.top - y);
        if (distance < nearest) [nearest, hovered] = [distance, match];
      }
    }
    redraw();
  }

  drawPicture(context, picture) {
    context.drawImage(picture, -0.5, -0.5, this.info.width, this.info.height);
  }

  draw() {
    const context = this.canvas.getContext('2d');
    const pixel = 1 / this.zoom;
    context.resetTransform();
    context.clearRect(0, 0, this.canvas.width, this.canvas.height);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.transform(this.zoom, 0, 0, this.zoom, this.left, this.top);
    this.drawPicture(context, this.image);
    if (this.side === 'a' && byId('warp').valueAsNumber > 0) {
      context.globalAlpha = byId('warp').valueAsNumber;
      this.drawPicture(context, warped = warped || warpOntoA());
      context.globalAlpha = 1;
    }
    const ellipses = byId('show-ellipses').checked;
    const mark = pixel * Math.min(4, Math.max(1.8, 1.5 * this.zoom));
    for (const match of result.matches.filter(isShown)) {
      const [x, y] = match[this.side];
      context.fillStyle = data.colours[match.region];
      context.fillRect(x - mark / 2, y - mark / 2, mark, mark);
      if (ellipses) strokeEllipse(context, match['frame_' + this.side], context.fillStyle, pixel);
    }
    for (const instance of this.side === 'b' ? result.instances : []) {
      if (instance.regions.every(region => hiddenRegions.has(region))) continue;
      context.beginPath();
      instance.outline.forEach(([x, y]) => context.lineTo(x, y));
      context.closePath();
      context.strokeStyle = data.colours[instance.regions[0]];
      context.lineWidth = 2 * pixel;
      context.stroke();
    }
    for (const other of result.alternatives) {
      context.beginPath();
      other['outline_' + this.side].forEach(([x, y]) => context.lineTo(x, y));
      context.closePath();
      context.lineWidth = 2 * pixel;
      for (const [colour, dashes] of [['#000', []], ['#fff', [8 * pixel, 8 * pixel]]]) {
        context.setLineDash(dashes);
        context.strokeStyle = colour;
        context.stroke();
      }
      context.setLineDash([]);
    }
    if (hovered) {
      context.beginPath();
      epipolarCurve(result.matches.indexOf(hovered), this.side).forEach(([x, y]) => context.lineTo(x, y));
      context.strokeStyle = '#ff4d6d';
      context.lineWidth = 1.5 * pixel;
      context.stroke();
      strokeEllipse(context, hovered['frame_' + this.side], '#000', 6 * pixel);
      strokeEllipse(context, hovered['frame_' + this.side], '#fff', 2.5 * pixel);
    }
  }
}

// Maps a point of A into B: by the model of a plane, or else by the affinity of the nearest match.
function mappingToB() {
  if (!['fundamental', 'essential'].includes(result.model.type)) {
    const [p, q, r] = result.model.matrix;
    return (x, y) => {
      const w = r[0] * x + r[1] * y + r[2];
      return [(p[0] * x + p[1] * y + p[2]) / w, (q[0] * x + q[1] * y + q[2]) / w];
    };
  }
  const cell = Math.max(data.a.width, data.a.height) / 300;
  const reach = 5;  // cells
  const nearest = new Map();
  const key = (column, row) => row * 1000 + column;
  for (const match of result.matches) {
    const [column, row] = match.a.map(value => Math.floor(value / cell));
    for (let dy = -reach; dy <= reach; ++dy) {
      for (let dx = -reach; dx <= reach; ++dx) {
        const distance = Math.hypot(dx, dy);
        const known = nearest.get(key(column + dx, row + dy));
        if (distance < (known ? known.distance : reach)) nearest.set(key(column + dx, row + dy), {distance, match});
      }
    }
  }
  return (x, y) => {
    const found = nearest.get(key(Math.floor(x / cell), Math.floor(y / cell)));
    if (!found) return [-1, -1];
    const {a, b, local_affinity: [p, q]} = found.match;
    return [b[0] + p[0] * (x - a[0]) + p[1] * (y - a[1]), b[1] + q[0] * (x - a[0]) + q[1] * (y - a[1])];
  };
}

function warpOntoA() {
  const canvasOf = (width, height) => Object.assign(document.createElement('canvas'), {width, height});
  const {naturalWidth: width, naturalHeight: height} = panes[1].image;
  const source = canvasOf(width, height).getContext('2d');
  source.drawImage(panes[1].image, 0, 0);
  const from = new Uint32Array(source.getImageData(0, 0, width, height).data.buffer);
  const step = Math.max(1, Math.max(data.a.width, data.a.height) / WARP_SIDE);
  const target = canvasOf(Math.ceil(data.a.width / step), Math.ceil(data.a.height / step));
  const pixels = new ImageData(target.width, target.height);
  const to = new Uint32Array(pixels.data.buffer);
  const toB = mappingToB();
  for (let i = 0; i < to.length; ++i) {
    const [x, y] = toB((i % target.width + 0.5) * step - 0.5, (Math.floor(i / target.width) + 0.5) * step - 0.5);
    const column = Math.floor((x + 0.5) * width / data.b.width);
    const row = Math.floor((y + 0.5) * height / data.b.height);
    if (column >= 0 && column < width && row >= 0 && row < height) to[i] = from[row * width + column];
  }
  target.getContext('2d').putImageData(pixels, 0, 0);
  return target;
}

// B around the hovered match, with its ellipse and A's as the local affinity carries it over.
function drawDetail() {
  const canvas = byId('detail');
  const context = canvas.getContext('2d');
  const {a, b, frame_a: frameA, frame_b: frameB, local_affinity: local} = hovered;
  const carried = local.map((row, i) => [0, 1].map(j => row[0] * frameA[0][j] + row[1] * frameA[1][j]).concat(b[i]));
  const radius = data.magnification * Math.max(...[...carried, ...frameB].map(row => Math.hypot(row[0], row[1])));
  const zoom = 0.4 * canvas.height / radius;
  context.resetTransform();
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.setTransform(zoom, 0, 0, zoom, canvas.width / 2 - zoom * b[0], canvas.height / 2 - zoom * b[1]);
  panes[1].drawPicture(context, panes[1].image);
  context.save();
  context.beginPath();
  addEllipse(context, carried);
  context.clip();
  context.beginPath();
  addEllipse(context, frameB);
  context.fillStyle = '#ffffff40';
  context.fill();
  context.restore();
  strokeEllipse(context, carried, '#32d7ff', 4 / zoom);
  strokeEllipse(context, frameB, '#ff8a2b', 4 / zoom);
  const place = point => point.map(value => value.toFixed(2)).join(', ');
  byId('facts').textContent = `overlap ${hovered.overlap.toFixed(2)}, score ${hovered.score.toFixed(2)}
      ${hovered.kind} on ${hovered.witness}, region ${hovered.region}
      A (blue): ${place(a)}
      B (orange): ${place(b)}`;
}

function redraw() {
  if (hovered && !isShown(hovered)) hovered = null;
  panes.forEach(pane => pane.draw());
  if (hovered) drawDetail();
  if (scene) drawScene(byId('scene'), scene, sceneAngles, result.matches.indexOf(hovered));
}

function listRegions() {
  result.regions.forEach((region, index) => {
    const box = Object.assign(document.createElement('input'), {type: 'checkbox', checked: true});
    box.addEventListener('input', () => box.checked ? hiddenRegions.delete(index) : hiddenRegions.add(index));
    const swatch = Object.assign(document.createElement('span'), {className: 'swatch'});
    swatch.style.background = data.colours[index];
    const label = document.createElement('label');
    label.append(box, ' ', swatch, `${index}: ${plural(region.matches, 'match', 'matches')}`);
    byId('regions').append(label);
  });
}

function summary() {
  if (result.matches.length === 0) return 'No matches';
  const {type, median_error: error, uncertainty} = result.model || {};
  const model = type ? `, ${type} (median error ${error.toFixed(2)} px, uncertainty ${uncertainty.toFixed(1)} px)` : '';
  const matches = plural(result.matches.length, 'match', 'matches');
  return `${matches} in ${plural(result.regions.length, 'region', 'regions')}${model}${result.mirrored ? ', mirrored' : ''}` +
    (result.confidence > 0 ? `, confidence ${result.confidence.toFixed(3)}` : '');
}

function describeModel(model) {
  const cell = value => (value && Math.abs(value) < 1e-3 ? value.toExponential(3) : value.toPrecision(4)).padStart(11);
  const rows = matrix => matrix.map(row => row.map(cell).join('')).join('\n');
  const pose = model.rotation && `\nrotation, to ${model.rotation_uncertainty.toFixed(2)}°\n${rows(model.rotation)}
baseline, to ${model.translation_uncertainty.toFixed(2)}°\n${rows([model.translation])}`;
  const essential = model.essential && `\nessential matrix\n${rows(model.essential)}`;
  const focal = model.focal_lengths && `\nfocal lengths, to ${(100 * model.focal_uncertainty).toFixed(1)}%\n${rows([model.focal_lengths])}`;
  const name = ['fundamental', 'essential'].includes(model.type) ? 'fundamental matrix, on pixels' : `${model.type}, from A to B`;
  return `${name}\n${rows(model.matrix)}${essential || ''}${pose || ''}${focal || ''}`;
}

function listOthers() {
  for (const {matches, still, mirrored, model} of result.alternatives) {
    const isPose = model && model.rotation && matches === result.matches.length;
    const kind = isPose ? 'another pose' : mirrored ? 'a mirror image' : still ? 'a still part' : 'a moving part';
    byId('others').append(Object.assign(document.createElement('div'),
                                        {textContent: `${kind}: ${plural(matches, 'match', 'matches')}`}));
  }
  byId('others-view').hidden = result.alternatives.length === 0;
}

function layOut() {
  panes.forEach(pane => pane.fit());
  redraw();
}

const panes = [new Pane('a'), new Pane('b')];
byId('summary').textContent = summary();
byId('warp-control').hidden = !result.model;
byId('scene-view').hidden = !scene;
byId('scene').addEventListener('pointermove', event => {
  if (!event.buttons) return;
  sceneAngles[0] += event.movementX / 100;
  sceneAngles[1] += event.movementY / 100;
  redraw();
});
listWarnings(result.warnings);
listRegions();
listOthers();
byId('model-view').hidden = !result.model;
if (result.model) byId('model').textContent = describeModel(result.model);
document.addEventListener('input', redraw);
window.addEventListener('resize', layOut);
window.addEventListener('load', layOut);
