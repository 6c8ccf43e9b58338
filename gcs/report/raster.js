"use strict";

// A depth-buffered picture drawn without WebGL, which field laptops and remote desktops often lack.
// Points are flat arrays of x, y in pixels and nearness in metres. Colours are [red, green, blue].
class Raster {
  constructor(width, height, background) {
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer).fill(Raster.pack(background, 1));
    this.depth = new Float32Array(width * height).fill(-1e9);
  }

  static pack([red, green, blue], light) {
    return 0xff000000 | ((blue * light) << 16) | ((green * light) << 8) | (red * light);
  }

  // a, b and c are offsets into the points p.
  triangle(p, a, b, c, packed) {
    if (p[a + 1] > p[b + 1]) [a, b] = [b, a];
    if (p[b + 1] > p[c + 1]) [b, c] = [c, b];
    if (p[a + 1] > p[b + 1]) [a, b] = [b, a];
    const { width, depth, pixels } = this;
    const last = Math.min(this.height, Math.ceil(p[c + 1]));
    for (let y = Math.max(0, Math.ceil(p[a + 1])); y < last; y++) {
      const from = y < p[b + 1] ? a : b, to = y < p[b + 1] ? b : c;
      const s = (y - p[a + 1]) / (p[c + 1] - p[a + 1]), t = (y - p[from + 1]) / (p[to + 1] - p[from + 1]);
      const x0 = p[a] + s * (p[c] - p[a]), z0 = p[a + 2] + s * (p[c + 2] - p[a + 2]);
      const x1 = p[from] + t * (p[to] - p[from]), z1 = p[from + 2] + t * (p[to + 2] - p[from + 2]);
      const slope = (z1 - z0) / (x1 - x0), end = Math.min(width, Math.ceil(Math.max(x0, x1)));
      for (let x = Math.max(0, Math.ceil(Math.min(x0, x1))); x < end; x++) {
        const z = z0 + (x - x0) * slope, at = y * width + x;
        if (z > depth[at]) {
          depth[at] = z;
          pixels[at] = packed;
        }
      }
    }
  }

  // Darkens the pixels where one surface ends in front of another.
  outline(step) {
    const { width, depth, pixels } = this;
    for (let at = width; at < depth.length - width; at++) {
      const z = depth[at];
      if (z === -1e9) continue;
      const bend = Math.max(2 * z - depth[at - 1] - depth[at + 1], 2 * z - depth[at - width] - depth[at + width]);
      if (bend > step) pixels[at] -= (pixels[at] >> 2) & 0x3f3f3f;
    }
  }

  // Lines and marks show faintly through the structure.
  blend(x, y, z, colour, cover) {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    const at = y * this.width + x, data = this.image.data;
    if (z < this.depth[at]) cover *= 0.09;
    for (let k = 0; k < 3; k++) data[4 * at + k] += (colour[k] - data[4 * at + k]) * cover;
  }

  line(p, a, b, colour, thickness) {
    const along = Math.abs(p[b + 1] - p[a + 1]) > Math.abs(p[b] - p[a]) ? 1 : 0, across = 1 - along;
    if (p[a + along] > p[b + along]) [a, b] = [b, a];
    const run = p[b + along] - p[a + along] || 1;
    const last = Math.min(p[b + along], along ? this.height : this.width);
    for (let u = Math.max(0, Math.ceil(p[a + along])); u <= last; u++) {
      const t = (u - p[a + along]) / run;
      const middle = p[a + across] + t * (p[b + across] - p[a + across]), z = p[a + 2] + t * (p[b + 2] - p[a + 2]);
      const low = middle + 0.5 - thickness / 2, high = low + thickness;
      for (let v = Math.floor(low); v < high; v++) {
        this.blend(along ? v : u, along ? u : v, z, colour, Math.min(v + 1, high) - Math.max(v, low));
      }
    }
  }

  // shape(dx, dy, radius) tells how much of that pixel is covered.
  marks(p, colour, radius, shape, lift = 0) {
    const reach = Math.ceil(radius);
    for (let dy = -reach; dy <= reach; dy++) {
      for (let dx = -reach; dx <= reach; dx++) {
        const cover = Math.min(1, shape(Math.abs(dx), Math.abs(dy), radius));
        if (cover <= 0) continue;
        for (let i = 0; i < p.length; i += 3) {
          this.blend(Math.round(p[i]) + dx, Math.round(p[i + 1]) + dy, p[i + 2] + lift, colour, cover);
        }
      }
    }
  }
}
