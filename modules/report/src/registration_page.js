const BLINK_MILLISECONDS = 600;
const SQUARES = 10;  // along the longer side
const canvas = byId('view');
const pictures = Object.fromEntries(['fixed', 'warped', 'overlay', 'field', 'direction', 'unknown']
  .map(name => [name, Object.assign(new Image(), {src: data[name]})]));
let split = 0.5;
let blinkShowsWarped = false;

function draw() {
  const mode = document.querySelector('[name=mode]:checked').value;
  const {naturalWidth: width, naturalHeight: height} = pictures.fixed;
  Object.assign(canvas, {width, height});
  const context = canvas.getContext('2d');
  context.drawImage(pictures[mode] ?? pictures.fixed, 0, 0);
  context.save();
  context.beginPath();
  if (mode === 'blink' && blinkShowsWarped) context.rect(0, 0, width, height);
  if (mode === 'swipe') context.rect(split * width, 0, width, height);
  const side = Math.ceil(Math.max(width, height) / SQUARES);
  for (let y = 0; y < SQUARES && mode === 'chequerboard'; ++y) {
    for (let x = y % 2; x < SQUARES; x += 2) context.rect(x * side, y * side, side, side);
  }
  context.clip();
  context.drawImage(pictures.warped, 0, 0);
  context.restore();
  if (byId('mark-unknown').checked) context.drawImage(pictures.unknown, 0, 0);
  context.fillStyle = '#ffd60a';
  if (mode === 'swipe') context.fillRect(split * width, 0, Math.max(1, width / 800), height);
  byId('scale').hidden = mode !== 'field';
  byId('key').hidden = mode !== 'direction';
  byId('tints').hidden = mode !== 'overlay';
}

const [known, filled, empty] = [data.known, data.filled, Math.max(0, 1 - data.known - data.filled)]
  .map(share => (100 * share).toFixed(1) + '%');
byId('summary').textContent = `${known} of the fixed image is valid, ${filled} filled and ${empty} empty`;
byId('names').textContent = `${data.movingName} on ${data.fixedName}, from ${data.matches.toLocaleString('en')} matches` +
  (data.confidence > 0 ? `, with a confidence of ${data.confidence.toFixed(3)}` : '');
byId('colours').src = data.colours;
byId('wheel').src = data.wheel;
byId('least').textContent = data.least.toFixed(1);
byId('most').textContent = data.most.toFixed(1) + ' px';
listWarnings(data.warnings);
canvas.addEventListener('pointermove', event => {
  split = event.offsetX / canvas.clientWidth;
  draw();
});
document.addEventListener('input', draw);
window.addEventListener('load', () => {
  draw();
  setInterval(() => {
    blinkShowsWarped = !blinkShowsWarped;
    if (document.querySelector('[value=blink]').checked) draw();
  }, BLINK_MILLISECONDS);
});
