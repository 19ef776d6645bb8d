// Which part of the map is on screen. A map's points lie in the unit square, and the screen is in CSS pixels.

export const THUMBNAIL_ROOM_PIXELS = 76; // the side of the square that a thumbnail keeps to itself

const FIT_MARGIN_PIXELS = THUMBNAIL_ROOM_PIXELS + 8; // so that the outermost thumbnails are whole
const MIN_MAP_PIXELS = 50;
const MIN_ZOOM = 0.5;
const MAX_ZOOM = 2000;

export class Viewport {
  width = 0;
  height = 0;

  constructor() {
    this.fit();
  }

  // Pixels for one unit of the map.
  get scale() {
    const fittedSide = Math.min(this.width, this.height) - FIT_MARGIN_PIXELS;
    return this.zoom * Math.max(fittedSide, MIN_MAP_PIXELS);
  }

  fit() {
    this.zoom = 1;
    this.centreOn([0.5, 0.5]);
  }

  centreOn([x, y]) {
    this.centreX = x;
    this.centreY = y;
  }

  toScreen(point) {
    const scale = this.scale;
    return [this.width / 2 + (point[0] - this.centreX) * scale, this.height / 2 + (point[1] - this.centreY) * scale];
  }

  isOnScreen(x, y, margin = 0) {
    return x >= -margin && y >= -margin && x <= this.width + margin && y <= this.height + margin;
  }

  panBy(dx, dy) {
    this.centreX -= dx / this.scale;
    this.centreY -= dy / this.scale;
  }

  // What lies at the screen position [x, y] stays there.
  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const oldScale = this.scale;
    this.zoom = Math.min(Math.max(this.zoom * factor, MIN_ZOOM), MAX_ZOOM);
    const shiftPerPixel = 1 / oldScale - 1 / this.scale;
    this.centreX += (x - this.width / 2) * shiftPerPixel;
    this.centreY += (y - this.height / 2) * shiftPerPixel;
  }
}
