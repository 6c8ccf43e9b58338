
// A click on the structure lists the pictures that show that spot. A picture shows where it was taken.
const panel = document.getElementById("pictures");
const MOST_SHOWN = 12, GRAZING = 0.17, RIM = 0.97;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a, b, k = 1) => a.map((v, i) => v + k * b[i]);

for (const visit of scene.visits) {
  for (const picture of visit.pictures) {
    const [y, p] = [picture.yaw, picture.pitch].map((v) => (v * Math.PI) / 180);
    picture.ahead = [Math.sin(y) * Math.cos(p), Math.cos(y) * Math.cos(p), Math.sin(p)];
    picture.right = [Math.cos(y), -Math.sin(y), 0];
    picture.up = [-Math.sin(y) * Math.sin(p), -Math.cos(y) * Math.sin(p), Math.cos(p)];
    picture.tangents = picture.pixels.map((side) => (visit.tangent * side) / Math.max(...picture.pixels));
  }
}

// The first face along a unit direction: its distance, and its normal on the side that the ray meets.
function firstHit({ vertices: v, faces }, [ox, oy, oz], [dx, dy, dz]) {
  let hit = { metres: Infinity };
  for (let f = 0; f < faces.length; f += 3) {
    const a = 3 * faces[f], b = 3 * faces[f + 1], c = 3 * faces[f + 2];
    const ux = v[b] - v[a], uy = v[b + 1] - v[a + 1], uz = v[b + 2] - v[a + 2];
    const wx = v[c] - v[a], wy = v[c + 1] - v[a + 1], wz = v[c + 2] - v[a + 2];
    const nx = uy * wz - uz * wy, ny = uz * wx - ux * wz, nz = ux * wy - uy * wx;
    const facing = nx * dx + ny * dy + nz * dz, tx = v[a] - ox, ty = v[a + 1] - oy, tz = v[a + 2] - oz;
    const metres = (nx * tx + ny * ty + nz * tz) / facing;
    if (!(metres > 0 && metres < hit.metres)) continue;
    const qx = ty * dz - tz * dy, qy = tz * dx - tx * dz, qz = tx * dy - ty * dx;
    const s = (wx * qx + wy * qy + wz * qz) / facing, t = -(ux * qx + uy * qy + uz * qz) / facing;
    if (s < -1e-9 || t < -1e-9 || s + t > 1 + 1e-9) continue;
    const k = -Math.sign(facing) / Math.hypot(nx, ny, nz);
    hit = { metres, normal: [k * nx, k * ny, k * nz] };
  }
  return hit;
}

const firstOfAll = (from, direction) =>
  [structure, obstacles].map((m) => firstHit(m, from, direction)).sort((a, b) => a.metres - b.metres)[0];

function surfaceAt(x, y) {
  const { right, up, near } = axes();
  let from = plus(camera.target, near, 1e5);
  from = plus(from, right, (x - canvas.clientWidth / 2) / camera.scale);
  from = plus(from, up, (canvas.clientHeight / 2 - y) / camera.scale);
  const { metres, normal } = firstOfAll(from, near.map((v) => -v));
  return normal && { point: plus(from, near, -metres), normal };
}

// Best first: flawless, near, head-on, and with the spot in the middle.
function picturesOf({ point, normal }, visit) {
  const framed = [];
  for (const picture of visit.pictures) {
    const ray = plus(point, picture.position, -1), metres = Math.hypot(...ray), depth = dot(ray, picture.ahead);
    const [x, y] = [picture.right, picture.up].map((axis, k) => dot(ray, axis) / depth / picture.tangents[k]);
    const cosine = -dot(ray, normal) / metres, out = Math.max(Math.abs(x), Math.abs(y));
    if (depth <= 0 || out > RIM || cosine < GRAZING) continue;
    framed.push({ picture, ray, metres, cosine, x, y, worth: (cosine / metres) * (1 - 0.5 * out * out) });
  }
  framed.sort((a, b) => !b.picture.fault - !a.picture.fault || b.worth - a.worth);
  const seen = [];
  for (const found of framed.slice(0, 20 * MOST_SHOWN)) {
    const direction = found.ray.map((v) => v / found.metres);
    if (firstOfAll(found.picture.position, direction).metres > found.metres - 0.02) seen.push(found);
    if (seen.length === MOST_SHOWN) break;
  }
  return seen;
}

// Strings go in as text, never as markup.
function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// A browser turns an image from a file by its EXIF orientation, whatever the page asks. These turn it back.
const UNDO = ["", "", "scaleX(-1)", "rotate(180deg)", "scaleY(-1)",
  "rotate(90deg) scaleY(-1)", "rotate(-90deg)", "rotate(90deg) scaleX(-1)", "rotate(90deg)"];

function framedImage({ picture, x, y }, full) {
  const thumbnail = `data:image/jpeg;base64,${picture.thumbnail}`;
  const image = element("img", { alt: picture.name }), [width, height] = picture.pixels;
  const show = (src, orientation) => {
    image.src = src;
    image.style.width = `${orientation > 4 ? (100 * height) / width : 100}%`;
    image.style.transform = UNDO[orientation];
  };
  if (full) show(picture.link, picture.orientation);
  else show(thumbnail, 1);
  image.addEventListener("error", () => show(thumbnail, 1), { once: true }); // sent on without its folder
  const ring = element("i", { className: "ring" });
  Object.assign(ring.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
  const frame = element("span", { className: "frame" }, image, ring);
  frame.style.aspectRatio = width / height;
  return frame;
}

const caption = ({ picture, metres, cosine }) => [
  `${metres.toFixed(1)} m, ${Math.round((Math.acos(Math.min(1, cosine)) * 180) / Math.PI)}° askew `,
  element("b", { className: "alarm" }, picture.fault),
];

let chosen = []; // for each visit, the picture that is shown large
function showChosen() {
  const figures = chosen.map((found, index) => {
    const title = scene.visits.length > 1 ? `${scene.visits[index].title}: ` : "";
    if (!found) return element("figure", { className: "hint" }, title && `${title}no picture.`);
    const { picture } = found, where = picture.position.map((v) => v.toFixed(1)).join(", ");
    const link = element("a", { href: picture.link, target: "_blank", title: picture.source }, picture.name);
    const angles = `yaw ${Math.round(picture.yaw)}°, pitch ${Math.round(picture.pitch)}°`;
    const words = element("figcaption", {}, title, link, element("small", {}, `Taken at ${where}; ${angles}`));
    return element("figure", {}, framedImage(found, true), words);
  });
  panel.querySelector(".chosen").replaceChildren(...figures);
  for (const button of panel.querySelectorAll(".visits button")) button.ariaPressed = chosen.includes(button.found);
  view.dataset.chosen = chosen[0]?.picture.position.join(" ") ?? "";
  draw();
}

function showSpot(surface) {
  const lists = scene.visits.map((visit) => picturesOf(surface, visit)), number = lists.flat().length;
  const columns = lists.map((list, index) => {
    const buttons = list.map((found) => {
      const words = element("small", {}, ...caption(found));
      const button = element("button", { type: "button", title: found.picture.name, found }, framedImage(found), words);
      button.addEventListener("click", () => {
        chosen[index] = found;
        showChosen();
      });
      return button;
    });
    return element("div", {}, ...buttons);
  });
  spot = surface.point;
  panel.dataset.spot = spot.join(" ");
  const found = lists.some((list) => list.length === MOST_SHOWN) ? `The best ${number} pictures` : number === 1 ? "1 picture" : `${number || "No"} pictures`;
  panel.querySelector("[role=status]").textContent = `${found} of ${spot.map((v) => v.toFixed(1)).join(", ")}.`;
  panel.querySelector(".visits").replaceChildren(...columns);
  chosen = lists.map((list) => list[0]);
  showChosen();
}

// Each chosen picture's camera, with its frame at the distance of the spot.
overlays.push(() => {
  chosen.forEach((found, index) => {
    if (!found) return;
    const { position, ahead, right, up, tangents } = found.picture, depth = dot(found.ray, ahead);
    const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([x, y]) => {
      const ray = plus(plus(ahead, right, x * tangents[0]), up, y * tangents[1]);
      return project(plus(position, ray, depth), 1);
    });
    const eye = project(position, 1);
    pen.strokeStyle = pen.fillStyle = style(index ? "--warning" : "--link");
    pen.lineWidth = 1.5;
    stroke(...corners, corners[0]);
    corners.forEach((corner) => stroke(eye, corner));
    pen.fillRect(eye[0] - 5, eye[1] - 5, 10, 10);
  });
});

function pick(x, y) {
  const surface = surfaceAt(x, y);
  if (surface) showSpot(surface);
}

let pressed = null;
canvas.addEventListener("pointerdown", (event) => (pressed = event));
canvas.addEventListener("click", (event) => {
  const dragged = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4;
  const { left, top } = canvas.getBoundingClientRect();
  if (!dragged) pick(event.clientX - left, event.clientY - top);
  pressed = null;
});
canvas.addEventListener("keydown", ({ key }) => key === "Enter" && pick(canvas.clientWidth / 2, canvas.clientHeight / 2));
