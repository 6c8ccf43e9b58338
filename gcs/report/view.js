
// The 3D view: an orthographic camera that orbits the site.
const scene = JSON.parse(document.getElementById("scene").textContent);
const view = document.getElementById("view");
const canvas = view.querySelector("canvas");
const pen = canvas.getContext("2d");

const SIDES = { overview: [-30, 30], top: [0, 90], south: [0, 0], east: [90, 0], north: [180, 0], west: [-90, 0] };
const SHAPES = {
  dot: (x, y, r) => r + 0.5 - Math.hypot(x, y),
  square: () => 1,
  cross: (x, y, r) => 0.5 + r / 6 - Math.abs(x - y) / 2,
  frame: (x, y, r) => Math.max(x, y) + 1 - r * 0.8,
  diamond: (x, y, r) => 0.5 + r / 6 - Math.abs(x + y - r * 0.85) / 1.5,
};

const bytes = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer;
const points = (text) => new Float32Array(bytes(text));
const mesh = (m) => ({ vertices: points(m.vertices), faces: new Uint32Array(bytes(m.faces)) });
const structure = mesh(scene.structure), obstacles = mesh(scene.obstacles);
const solid = points(scene.solid);
const marks = Object.fromEntries(["gaps", "leftOut", "missed", "closePasses", "holes", "retakes"].map((k) => [k, points(scene[k])]));
const drones = scene.drones.map((d) => ({
  ...d, routes: d.routes.map(points), trails: d.trails.map(points), photos: points(d.photos),
}));
const job = [marks.leftOut, ...drones.flatMap((d) => [d.pad, ...d.routes])];
job.push(...scene.visits.map((visit) => visit.pictures.flatMap((picture) => picture.position)));
const camera = { turn: 0, tilt: 0, target: [0, 0, 0], scale: 1 }; // degrees; scale in CSS pixels per metre
let spot = null; // a place picked from a table, or on the structure
const overlays = []; // more to draw with the pen, in CSS pixels

function axes() {
  const turn = (camera.turn * Math.PI) / 180, tilt = (camera.tilt * Math.PI) / 180;
  const s = Math.sin(turn), c = Math.cos(turn), rise = Math.sin(tilt), flat = Math.cos(tilt);
  return { right: [c, s, 0], up: [-s * rise, c * rise, flat], near: [s * flat, -c * flat, rise] };
}

function project(p, ratio) {
  const { right, up, near } = axes(), scale = camera.scale * ratio, out = new Float32Array(p.length);
  const middleX = (canvas.clientWidth * ratio) / 2, middleY = (canvas.clientHeight * ratio) / 2;
  for (let i = 0; i < p.length; i += 3) {
    const x = p[i] - camera.target[0], y = p[i + 1] - camera.target[1], z = p[i + 2] - camera.target[2];
    out[i] = middleX + scale * (x * right[0] + y * right[1]);
    out[i + 1] = middleY - scale * (x * up[0] + y * up[1] + z * up[2]);
    out[i + 2] = x * near[0] + y * near[1] + z * near[2];
  }
  return out;
}

function bounds(arrays) {
  const low = [Infinity, Infinity, Infinity], high = low.map((v) => -v);
  for (const p of arrays) {
    for (let i = 0; i < p.length; i++) {
      low[i % 3] = Math.min(low[i % 3], p[i]);
      high[i % 3] = Math.max(high[i % 3], p[i]);
    }
  }
  return [low, high];
}
const [jobLow, jobHigh] = bounds(job);

function move(dx, dy) {
  const { right, up } = axes();
  camera.target = camera.target.map((v, k) => v + (dy * up[k] - dx * right[k]) / camera.scale);
}

function turn(across, down) {
  camera.turn -= across;
  camera.tilt = Math.max(-20, Math.min(90, camera.tilt + down));
}

function zoom(factor) {
  camera.scale = Math.max(0.01, Math.min(400, camera.scale * factor));
}

function lookFrom(side) {
  [camera.turn, camera.tilt] = SIDES[side];
  camera.target = jobLow.map((v, k) => (v + jobHigh[k]) / 2);
  camera.scale = 1;
  const [low, high] = bounds(job.map((p) => project(p, 1))), { clientWidth: w, clientHeight: h } = canvas;
  move((w - low[0] - high[0]) / 2, (h - low[1] - high[1]) / 2);
  zoom(0.84 * Math.min(w / (high[0] - low[0] + 4), h / (high[1] - low[1] + 4)));
}

const style = (name, element = view) => getComputedStyle(element).getPropertyValue(name).trim();
const rgb = (hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));
const droneColour = (index) => style("--drone", view.querySelector(`.d${index}`));
const shown = (layer) => view.querySelector(`[data-layer="${layer}"]`)?.checked;
const roundLength = (most) => [5, 2, 1].map((m) => m * 10 ** Math.floor(Math.log10(most))).find((v) => v <= most);

function drawMesh(raster, { vertices, faces }, colour, ratio) {
  const p = project(vertices, ratio), k = camera.scale * ratio;
  for (let f = 0; f < faces.length; f += 3) {
    const a = 3 * faces[f], b = 3 * faces[f + 1], c = 3 * faces[f + 2];
    if (b === c) continue;
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = (p[b + 2] - p[a + 2]) * k;
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = (p[c + 2] - p[a + 2]) * k;
    const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    // Winding means nothing here, so every face is lit on the side that the viewer sees.
    const lit = (Math.sign(nz) * (-0.42 * nx - 0.66 * ny + 0.62 * nz)) / Math.sqrt(nx * nx + ny * ny + nz * nz);
    raster.triangle(p, a, b, c, Raster.pack(colour, 0.7 + 0.3 * lit));
  }
  return () => {
    const beam = colour.map((v) => v * 0.7);
    for (let f = 0; f < faces.length; f += 3) {
      if (faces[f + 1] === faces[f + 2]) raster.line(p, 3 * faces[f], 3 * faces[f + 1], beam, ratio);
    }
  };
}

function drawPath(raster, path, colour, thickness, ratio) {
  const p = project(path, ratio);
  for (let i = 3; i < p.length; i += 3) raster.line(p, i - 3, i, colour, thickness * ratio);
}

function drawGround(raster, ratio) {
  const step = roundLength(Math.max(jobHigh[0] - jobLow[0], jobHigh[1] - jobLow[1], 10) / 8);
  const [x0, y0] = jobLow.map((v) => Math.floor(v / step) - 1), [x1, y1] = jobHigh.map((v) => Math.ceil(v / step) + 1);
  const z = jobLow[2], colour = rgb(style("--rule"));
  for (let x = x0; x <= x1; x++) drawPath(raster, [x * step, y0 * step, z, x * step, y1 * step, z], colour, 1, ratio);
  for (let y = y0; y <= y1; y++) drawPath(raster, [x0 * step, y * step, z, x1 * step, y * step, z], colour, 1, ratio);
}

function drawBox(raster, corners, colour, ratio) {
  const corner = (bits) => [0, 1, 2].map((k) => corners[(bits >> k) & 1][k]);
  for (let bits = 0; bits < 8; bits++) {
    for (const bit of [1, 2, 4]) {
      if (!(bits & bit)) drawPath(raster, [...corner(bits), ...corner(bits | bit)], colour, 1, ratio);
    }
  }
}

function drawScene(ratio) {
  const raster = new Raster(canvas.width, canvas.height, rgb(style("--card")));
  const alarm = rgb(style("--alarm")), ink = rgb(style("--ink")), dot = Math.min(2.6, 0.6 + camera.scale / 5);
  const mark = (p, colour, radius, shape, lift) => raster.marks(project(p, ratio), colour, radius * ratio, shape, lift);
  drawGround(raster, ratio);
  const beams = [[structure, "--wall"], [obstacles, "--obstacle"]].map(([m, c]) => drawMesh(raster, m, rgb(style(c)), ratio));
  raster.outline(4 / camera.scale);
  beams.forEach((drawBeams) => drawBeams());
  for (const box of scene.noFly) drawBox(raster, box, alarm, ratio);
  if (shown("solid")) {
    const p = project(solid, ratio), colour = rgb(style("--solid"));
    for (let i = 0; i < p.length; i += 6) raster.line(p, i, i + 3, colour, ratio);
  }
  if (shown("gaps")) mark(marks.gaps, alarm, 2, SHAPES.square, 0.2 + 4 / camera.scale);
  if (shown("holes")) mark(marks.holes, rgb(style("--warning")), 1, SHAPES.square, 0.2 + 4 / camera.scale);
  drones.forEach((drone, index) => {
    if (!shown(`d${index}`)) return;
    const colour = rgb(droneColour(index));
    if (shown("routes")) drone.routes.forEach((p) => drawPath(raster, p, colour, shown("trails") ? 0.6 : 1.4, ratio));
    if (shown("trails")) drone.trails.forEach((p) => drawPath(raster, p, colour, 1.7, ratio));
    if (shown("photos")) mark(drone.photos, colour, dot, SHAPES.dot);
  });
  if (shown("leftOut")) mark(marks.leftOut, ink, 4, SHAPES.cross, 1);
  if (shown("missed")) mark(marks.missed, alarm, 4, SHAPES.frame);
  if (shown("retakes")) mark(marks.retakes, alarm, 6, SHAPES.diamond);
  if (shown("closePasses")) mark(marks.closePasses, ink, 6, SHAPES.diamond);
  pen.putImageData(raster.image, 0, 0);
}

function stroke(...corners) {
  pen.beginPath();
  for (const [x, y] of corners) pen.lineTo(x, y);
  pen.stroke();
}

function drawLabels(ratio) {
  pen.scale(ratio, ratio);
  Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  drones.forEach((drone, index) => {
    const [x, y] = project(drone.pad, 1);
    pen.fillStyle = droneColour(index);
    pen.fillRect(x - 8, y - 2, 16, 16);
    pen.fillStyle = style("--card");
    pen.fillText(index + 1, x, y + 7);
  });
  pen.fillStyle = pen.strokeStyle = style("--ink");
  pen.lineWidth = 1.5;
  const bottom = canvas.clientHeight - 20, length = roundLength(140 / camera.scale), end = 20 + length * camera.scale;
  stroke([20, bottom - 5], [20, bottom], [end, bottom], [end, bottom - 5]);
  pen.fillText(`${length} m`, (20 + end) / 2, bottom - 11);
  const { right, up } = axes();
  ["E", "N", "up"].forEach((name, k) => {
    if (Math.hypot(right[k], up[k]) < 0.2) return;
    stroke([52, 52], [52 + 26 * right[k], 52 - 26 * up[k]]);
    pen.fillText(name, 52 + 37 * right[k], 52 - 37 * up[k]);
  });
  if (spot) {
    const [x, y] = project(spot, 1);
    pen.lineWidth = 3;
    pen.beginPath();
    pen.arc(x, y, 16, 0, 2 * Math.PI);
    pen.stroke();
  }
}

function draw(ratio = Math.min(2, devicePixelRatio)) {
  canvas.width = Math.max(1, Math.round(canvas.clientWidth * ratio));
  canvas.height = Math.max(1, Math.round(canvas.clientHeight * ratio));
  drawScene(ratio);
  drawLabels(ratio);
  overlays.forEach((overlay) => overlay());
  view.dataset.camera = `${Math.round(camera.turn)} ${Math.round(camera.tilt)}`;
}

// Coarse while the view moves, sharp once it rests.
let frame = 0, rest = 0;
function redraw() {
  cancelAnimationFrame(frame);
  clearTimeout(rest);
  frame = requestAnimationFrame(() => draw(1));
  rest = setTimeout(draw, 200);
}

const KEYS = {
  ArrowLeft: () => turn(-10, 0), ArrowRight: () => turn(10, 0), ArrowUp: () => turn(0, -10), ArrowDown: () => turn(0, 10),
  "+": () => zoom(1.25), "=": () => zoom(1.25), "-": () => zoom(0.8),
};
canvas.addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  KEYS[event.key]();
  redraw();
});

let grip = null;
canvas.addEventListener("pointerdown", (event) => {
  grip = event;
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("lostpointercapture", () => (grip = null));
canvas.addEventListener("pointermove", (event) => {
  if (event.pointerId !== grip?.pointerId) return;
  const dx = event.clientX - grip.clientX, dy = event.clientY - grip.clientY;
  if (event.shiftKey || event.buttons > 1) move(dx, dy);
  else turn(dx * 0.4, dy * 0.4);
  grip = event;
  redraw();
});
canvas.addEventListener("contextmenu", (event) => event.preventDefault());
canvas.addEventListener("wheel", (event) => {
  if (document.activeElement !== canvas) return; // until the view is clicked, the wheel scrolls the page
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15);
  redraw();
}, { passive: false });

document.addEventListener("click", ({ target }) => {
  if (target.matches(".at")) {
    spot = target.textContent.split(",").map(Number);
    const [east, north] = spot.map((v, k) => v - (jobLow[k] + jobHigh[k]) / 2);
    Object.assign(camera, { target: spot, turn: (Math.atan2(east, -north) * 180) / Math.PI, tilt: 25 });
  } else if (target.dataset.side) lookFrom(target.dataset.side);
  else if (!target.dataset.layer) return;
  draw();
});
addEventListener("resize", redraw);
addEventListener("beforeprint", () => {
  document.querySelectorAll("details").forEach((details) => (details.open = true));
  draw();
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => draw());

lookFrom("overview");
draw();
