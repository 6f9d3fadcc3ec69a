const SIDE = 1000;  // of a piece's drawing
const LAYOUT_STEPS = 300000;

const counted = (count, word) => `${count} ${word}${count === 1 ? '' : 's'}`;

function svg(parent, name, attributes, title) {
  const element = parent.appendChild(document.createElementNS('http://www.w3.org/2000/svg', name));
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  if (title) svg(element, 'title', {}).textContent = title;
  return element;
}

// Images lie as far apart as the way between them is long, where a tie with few matches is a long one.
function layOut(piece, ties) {
  const most = ties.reduce((top, tie) => Math.max(top, tie[2]), 1);
  const near = new Map(piece.map(image => [image, []]));
  for (const [a, b, matches] of ties) {
    near.get(a).push([b, Math.sqrt(most / matches)]);
    near.get(b).push([a, Math.sqrt(most / matches)]);
  }
  const distancesFrom = start => {
    const distances = new Map([[start, 0]]);
    const queue = [start];
    for (const image of queue) {
      for (const [other, length] of near.get(image)) {
        if (distances.get(other) <= distances.get(image) + length) continue;
        distances.set(other, distances.get(image) + length);
        queue.push(other);
      }
    }
    return distances;
  };
  const pivots = piece.filter((_, i) => i % Math.ceil(piece.length / 100) === 0).map(p => [p, distancesFrom(p)]);
  const places = new Map(piece.map((image, i) => [image, [Math.cos(i), Math.sin(i)]]));
  let seed = 1;
  const pick = list => list[(seed = seed * 48271 % 2147483647) % list.length];
  for (let step = 0; step < LAYOUT_STEPS; ++step) {
    const [[pivot, distances], image] = [pick(pivots), pick(piece)];
    if (pivot === image) continue;
    const [p, q, wanted] = [places.get(pivot), places.get(image), distances.get(image)];
    const length = Math.hypot(q[0] - p[0], q[1] - p[1]) || 1;
    const pull = Math.min(1, 1000 ** (1 - 1.7 * step / LAYOUT_STEPS) / wanted ** 2) * (length - wanted) / length / 2;
    [0, 1].forEach(k => { [p[k], q[k]] = [p[k] + pull * (q[k] - p[k]), q[k] - pull * (q[k] - p[k])]; });
  }
  return places;
}

function drawPiece(piece) {
  const members = new Set(piece);
  const ties = data.ties.filter(([a]) => members.has(a));
  const places = layOut(piece, ties);
  const [xs, ys] = [0, 1].map(k => [...places.values()].map(place => place[k]));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const size = Math.min(110, 0.4 * SIDE / Math.sqrt(piece.length));
  const zoom = Math.min(2 * size, (SIDE - size) / Math.max(Math.max(...xs) - left, Math.max(...ys) - top));
  const at = image => places.get(image).map((value, k) => size / 2 + zoom * (value - [left, top][k]));
  byId('pieces').append(Object.assign(document.createElement('h2'), {
    textContent: piece.length > 1 ? `A group of ${piece.length} images, joined by ${counted(ties.length, 'pair')}` :
      `Left out, since it matches no other: ${data.names[piece[0]]}`}));
  const drawing = svg(byId('pieces'), 'svg', {viewBox: `0 0 ${SIDE} ${1.2 * size + zoom * (Math.max(...ys) - top)}`});
  for (const [a, b, matches] of ties) {
    const [[x1, y1], [x2, y2]] = [at(a), at(b)];
    svg(drawing, 'line', {x1, y1, x2, y2, stroke: '#3d8bfd88', 'stroke-width': Math.sqrt(matches) * size / 1200},
        `${data.names[a]}, ${data.names[b]}: ${matches} matches`);
  }
  for (const image of piece) {
    const [x, y] = at(image);
    const [href, name] = [data.thumbnails[image], data.names[image]];
    if (href) svg(drawing, 'image', {href, x: x - size / 2, y: y - size / 2, width: size, height: size}, name);
    if (!href) svg(drawing, 'circle', {cx: x, cy: y, r: size / 4, fill: '#e8a000'}, name);
    const anchor = x < size ? 'start' : x > SIDE - size ? 'end' : 'middle';
    if (href) svg(drawing, 'text', {x: x + {start: -size / 2, middle: 0, end: size / 2}[anchor], y: y + 0.62 * size,
                                    'font-size': size / 7, 'text-anchor': anchor, fill: 'currentColor'})
      .textContent = name;
  }
}

const groups = data.pieces.filter(piece => piece.length > 1).length;
byId('summary').textContent = `${counted(data.names.length, 'image')}: ${counted(groups, 'group')}, ` +
  `${data.pieces.length - groups} left out, ${data.skipped.length} skipped`;
listWarnings(data.skipped.map(message => ({kind: 'skipped', message})));
listWarnings(data.notes.map(message => ({kind: 'note', message})));
data.pieces.forEach(drawPiece);
