const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// Returns a point moved by a matrix that is given column by column.
const transform = (matrix, point) =>
  [0, 1, 2].map((row) => dot([matrix[row], matrix[row + 4], matrix[row + 8]], point) + matrix[row + 12]);

// The azimuth and the elevation of the eye, in radians.
const VIEWS = { oblique: [-1.15, 0.65], top: [-Math.PI / 2, Math.PI / 2], front: [-Math.PI / 2, 0], side: [0, 0] };

// A parallel projection with Z up, as on a drawing. `halfHeight` is half the height that it shows, in mm.
class Camera {
  constructor([low, high], canvas) {
    this.canvas = canvas;
    this.center = low.map((value, axis) => (value + high[axis]) / 2);
    this.halfSizes = low.map((value, axis) => (high[axis] - value) / 2);
    this.radius = Math.hypot(...this.halfSizes);
    this.look("oblique");
  }

  get aspect() {
    return this.canvas.clientWidth / this.canvas.clientHeight || 1;
  }

  // Unit vectors to the right, upward and toward the eye.
  get axes() {
    const [cosA, sinA] = [Math.cos(this.azimuth), Math.sin(this.azimuth)];
    const [cosE, sinE] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    return [[-sinA, cosA, 0], [-sinE * cosA, -sinE * sinA, cosE], [cosE * cosA, cosE * sinA, sinE]];
  }

  get matrix() {
    const scales = [1 / (this.halfHeight * this.aspect), 1 / this.halfHeight, -1 / (2 * this.radius)];
    const rows = this.axes.map((axis, row) => axis.map((value) => value * scales[row]));
    const shift = rows.map((row, index) => -dot(row, index < 2 ? this.target : this.center));
    return [...[0, 1, 2].flatMap((column) => [...rows.map((row) => row[column]), 0]), ...shift, 1];
  }

  look(view) {
    [this.azimuth, this.elevation] = VIEWS[view];
    const [width, height] = this.axes.map((axis) => dot(axis.map(Math.abs), this.halfSizes));
    this.target = this.center;
    this.halfHeight = (view === "oblique" ? 1 : 1.08) * Math.max(height, width / this.aspect);
  }

  // For orbit, pan and zoom, `right` and `down` are in pixels.
  orbit(right, down) {
    this.azimuth -= right / 150;
    this.elevation = clamp(this.elevation + down / 150, -Math.PI / 2, Math.PI / 2);
  }

  pan(right, down) {
    const [across, up] = this.axes;
    const mmPerPixel = (2 * this.halfHeight) / this.canvas.clientHeight;
    this.target = this.target.map((value, axis) => value + mmPerPixel * (down * up[axis] - right * across[axis]));
  }

  // One point stays in its place. It is measured from the middle of the picture.
  zoom(factor, right = 0, down = 0) {
    this.pan(-right, -down);
    this.halfHeight = clamp(this.halfHeight / factor, this.radius / 2000, this.radius * 10);
    this.pan(right, down);
  }
}

// Lets the mouse, fingers and keys move a camera.
function addCameraControls(camera, changed) {
  const { canvas } = camera;
  const pointers = new Map();
  const listen = (name, handle) => canvas.addEventListener(name, handle, { passive: false });

  listen("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  listen("lostpointercapture", (event) => pointers.delete(event.pointerId));
  listen("contextmenu", (event) => event.preventDefault());
  listen("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    if (other) { // Two fingers.
      const spread = (pointer) => 1 + Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY);
      camera.pan(right / 2, down / 2);
      camera.zoom(spread(event) / spread(last));
    } else if (event.shiftKey || event.buttons > 1) {
      camera.pan(right, down);
    } else {
      camera.orbit(right, down);
    }
    pointers.set(event.pointerId, event);
    changed();
  });
  listen("wheel", (event) => {
    event.preventDefault();
    const factor = Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500));
    camera.zoom(factor, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
    changed();
  });
  listen("keydown", (event) => {
    const step = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if (event.ctrlKey || event.metaKey || !(step || factor)) return;
    event.preventDefault();
    if (factor) camera.zoom(factor);
    else if (event.shiftKey) camera.pan(...step);
    else camera.orbit(...step);
    changed();
  });
}
