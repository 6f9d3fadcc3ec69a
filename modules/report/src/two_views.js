// The epipolar geometry of a result: its lines in the images, and its cameras and points from above.
const dot = (p, q) => p.reduce((sum, value, i) => sum + value * q[i], 0);
const times = (matrix, vector) => matrix.map(row => dot(row, vector));
const transposed = matrix => matrix[0].map((_, i) => matrix.map(row => row[i]));

function rayOf({matrix: [[fx, skew, cx], [, fy, cy]]}, [x, y]) {
  return [(x - cx - skew * (y - cy) / fy) / fx, (y - cy) / fy, 1];
}

// From a pinhole camera's pixel to the image's own. Null where the lens's polynomial no longer holds.
function distort(camera, pixel) {
  if (!camera) return pixel;
  const bend = scale => {
    const [x, y] = rayOf(camera, pixel).map(value => value * scale);
    const k = camera.coefficients;
    const r = Math.hypot(x, y) || 1e-9;
    const s = camera.fisheye ? Math.atan(r) ** 2 : r * r;
    if (camera.fisheye) {
      return [x, y].map(v => v * Math.atan(r) / r * (1 + s * (k[0] + s * (k[1] + s * (k[2] + s * k[3])))));
    }
    const radial = (1 + s * (k[0] + s * (k[1] + s * k[4]))) / (1 + s * (k[5] + s * (k[6] + s * k[7])));
    const factor = radial + 2 * (k[3] * x + k[2] * y);
    return [factor * x + s * k[3], factor * y + s * k[2]];
  };
  const point = bend(1);
  const folded = dot(bend(1.01), point) < dot(point, point) || dot(point, rayOf(camera, pixel)) < 0;
  return folded ? null : times(camera.matrix, [...point, 1]).slice(0, 2);
}

function undistortedOf(index) {
  const {a, b} = data.result.matches[index];
  const all = data.undistorted ? data.undistorted[index] : [...a, ...b];
  return {a: all.slice(0, 2), b: all.slice(2)};
}

// Points along the line on which the other image's point puts the match, in the image `side`.
function epipolarCurve(index, side) {
  const {type, matrix, configuration} = data.result.model || {};
  if (!['fundamental', 'essential'].includes(type) || configuration === 'panoramic') return [];
  const points = undistortedOf(index);
  const line = side === 'b' ? times(matrix, [...points.a, 1]) : times(transposed(matrix), [...points.b, 1]);
  const [p, q, r] = line.map(value => value / Math.hypot(line[0], line[1]));
  const [x, y] = points[side];
  const off = p * x + q * y + r;
  const {width, height, camera} = data[side];
  const along = Array.from({length: 801}, (_, i) => (i - 400) / 200 * Math.hypot(width, height));
  return along.map(t => distort(camera, [x - off * p - t * q, y - off * q + t * p]))
    .filter(point => point && point[0] >= 0 && point[1] >= 0 && point[0] < width && point[1] < height);
}

// The cameras and the triangulated matches in A's frame. Null without a pose.
function reconstruct() {
  const {rotation, translation} = data.result.model || {};
  if (!rotation || !data.a.camera) return null;
  const toA = transposed(rotation);
  const centre = times(toA, translation).map(value => -value);
  const points = data.result.matches.map(match => match.point);
  const corners = side => [[0, 0], [1, 0], [1, 1], [0, 1]]
    .map(([u, v]) => rayOf(data[side].camera, [u * data[side].width, v * data[side].height]));
  return {points, cameras: [{name: 'A', centre: [0, 0, 0], rays: corners('a')},
                            {name: 'B', centre, rays: corners('b').map(ray => times(toA, ray))}]};
}

// `turn` is about the vertical, and `tilt` from the front to above, in radians.
function drawScene(canvas, scene, [turn, tilt], marked) {
  const view = ([x, y, z]) => [x * Math.cos(turn) - z * Math.sin(turn),
                               y * Math.cos(tilt) - (x * Math.sin(turn) + z * Math.cos(turn)) * Math.sin(tilt)];
  const seen = scene.points.filter(Boolean).map(view);
  const ranges = [0, 1].map(axis => {
    const values = seen.map(point => point[axis]).sort((p, q) => p - q);
    const ends = [0.03, 0.97].map(share => values[Math.floor(share * values.length)] || 0)
      .concat(scene.cameras.map(camera => view(camera.centre)[axis]));
    return [Math.min(...ends), Math.max(...ends)];
  });
  const zoom = 0.7 * Math.min(...[canvas.width, canvas.height]
    .map((side, axis) => side / Math.max(1, ranges[axis][1] - ranges[axis][0])));
  const place = point => view(point)
    .map((value, axis) => [canvas.width, canvas.height][axis] / 2 + zoom * (value - dot(ranges[axis], [0.5, 0.5])));
  const context = canvas.getContext('2d');
  context.clearRect(0, 0, canvas.width, canvas.height);
  scene.points.forEach((point, index) => {
    context.fillStyle = data.colours[data.result.matches[index].region];
    if (point) context.fillRect(...place(point), 2, 2);
  });
  Object.assign(context, {strokeStyle: '#fff', fillStyle: '#fff', lineWidth: 2, font: '24px sans-serif'});
  for (const {name, centre, rays} of scene.cameras) {
    const ends = rays.map(ray => place(centre.map((value, i) => value + 36 / zoom * ray[i] / Math.hypot(...ray))));
    context.beginPath();
    ends.forEach((end, i) => [place(centre), end, ends[(i + 1) % 4], place(centre)].forEach(p => context.lineTo(...p)));
    if (scene.points[marked]) context.lineTo(...place(scene.points[marked]));
    context.stroke();
    context.fillText(name, place(centre)[0] - 8, place(centre)[1] + 28);
  }
}

