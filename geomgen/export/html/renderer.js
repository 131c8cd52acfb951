const COLLISION_COLOR = [0.85, 0.08, 0.14];
const NO_CUT = [0, 0, 0, -1];

// The bits of the stencil. They say that the section lies inside this instance, or inside a colliding one before it.
const INSIDE = 1;
const INSIDE_EARLIER = 2;

class Renderer {
  constructor(gl, scene) {
    Object.assign(this, { gl, scene, uniforms: useShaders(gl) });
    const buffer = (target, data) => {
      const created = gl.createBuffer();
      gl.bindBuffer(target, created);
      gl.bufferData(target, data, gl.STATIC_DRAW);
      return created;
    };
    const indices = (data) => ({ buffer: buffer(gl.ELEMENT_ARRAY_BUFFER, data), count: data.length });
    const upload = ({ vertices, faces, edges = faces }) =>
      ({ vertices: buffer(gl.ARRAY_BUFFER, vertices), faces: indices(faces), edges: indices(edges) });
    const meshes = scene.parts.map(upload);
    this.square = upload({
      vertices: Float32Array.of(-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0),
      faces: Uint32Array.of(0, 1, 2, 0, 2, 3),
    });
    this.bodies = scene.instances.map((instance) => {
      const part = scene.parts[instance.part];
      const own = instance.modes ? { vertices: buffer(gl.ARRAY_BUFFER, part.vertices) } : {};
      return { instance, part, mesh: { ...meshes[instance.part], ...own } };
    });
    gl.enableVertexAttribArray(0);
    gl.polygonOffset(1, 4);
    gl.depthFunc(gl.LEQUAL);
  }

  // A section is { axis, at }: the plane across an axis at a coordinate. The side nearer to the eye is removed.
  draw(camera, { frame, hidden, section }) {
    const { gl, uniforms } = this;
    const [right, up, eye] = camera.axes;
    const cut = [...NO_CUT];
    if (section) {
      cut[section.axis] = eye[section.axis] < 0 ? -1 : 1;
      cut[3] = -cut[section.axis] * section.at;
    }
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.stencilMask(INSIDE | INSIDE_EARLIER);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.uniformMatrix4fv(uniforms.camera, false, camera.matrix);
    gl.uniform3fv(uniforms.eye, eye);
    gl.uniform3fv(uniforms.light, eye.map((value, axis) => 0.6 * value + 0.64 * up[axis] - 0.48 * right[axis]));
    gl.uniform1f(uniforms.hatchPitch, 10 * devicePixelRatio);
    gl.uniform4fv(uniforms.cut, cut);
    const shown = this.bodies.filter(({ instance }) => !hidden.has(instance.part));
    for (const body of shown) this.drawBody(body, frame);
    if (section) {
      gl.disable(gl.DEPTH_TEST); // Nothing is left in front of the section.
      gl.enable(gl.STENCIL_TEST);
      for (const body of shown) this.drawCutFace(body, frame, section, cut);
      gl.disable(gl.STENCIL_TEST);
    }
  }

  drawBody(body, frame) {
    const { gl } = this;
    const { instance, part, mesh } = body;
    if (instance.modes && body.bentForFrame !== frame) {
      gl.bindBuffer(gl.ARRAY_BUFFER, mesh.vertices);
      gl.bufferSubData(gl.ARRAY_BUFFER, 0, bentVertices(instance, part.vertices, frame));
      body.bentForFrame = frame;
    }
    this.place(mesh, poseOf(instance, frame));
    gl.enable(gl.POLYGON_OFFSET_FILL); // Faces are pushed back a little, so that their edges show.
    this.paint(gl.TRIANGLES, mesh.faces, STYLE.shaded, part.color);
    gl.disable(gl.POLYGON_OFFSET_FILL);
    const darker = part.color.map((value) => 0.4 * value);
    this.paint(gl.LINES, mesh.edges, STYLE.plain, instance.collides ? COLLISION_COLOR : darker);
  }

  // The section is in the metal wherever an odd number of the body's faces lie behind it.
  drawCutFace({ instance, part, mesh }, frame, { axis, at }, cut) {
    const { gl, uniforms } = this;
    const pose = poseOf(instance, frame);
    const center = transform(pose, part.center);
    const size = 1.2 * part.radius;
    if (Math.abs(center[axis] - at) > size) return;
    const stencilOnly = (draw) => {
      gl.colorMask(false, false, false, false);
      draw();
      gl.colorMask(true, true, true, true);
    };

    // First, mark where the section is inside this body.
    gl.uniform4fv(uniforms.cut, cut);
    gl.stencilMask(INSIDE);
    gl.stencilFunc(gl.ALWAYS, 0, 0);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.INVERT);
    this.place(mesh, pose);
    stencilOnly(() => this.paint(gl.TRIANGLES, mesh.faces, STYLE.plain, COLLISION_COLOR));

    // Then draw a square in the plane of the section, through that mark.
    const along = (offset) => [0, 1, 2, 3].map((row) => (row === (axis + offset) % 3 ? size : 0));
    center[axis] = at;
    gl.uniform4fv(uniforms.cut, NO_CUT);
    this.place(this.square, [...along(1), ...along(2), ...along(0), ...center, 1]);
    const fill = (style, color) => this.paint(gl.TRIANGLES, this.square.faces, style, color);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
    gl.stencilFunc(gl.EQUAL, INSIDE, INSIDE);
    fill(instance.part % 2 ? STYLE.crossHatched : STYLE.hatched, part.color);
    if (instance.collides) {
      gl.stencilFunc(gl.EQUAL, INSIDE | INSIDE_EARLIER, INSIDE | INSIDE_EARLIER);
      fill(STYLE.plain, COLLISION_COLOR);
    }

    // Last, clear the mark. A colliding body leaves INSIDE_EARLIER in its place.
    gl.stencilMask(instance.collides ? INSIDE | INSIDE_EARLIER : INSIDE);
    gl.stencilFunc(gl.NOTEQUAL, INSIDE_EARLIER, INSIDE);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.REPLACE);
    stencilOnly(() => fill(STYLE.plain, COLLISION_COLOR));
  }

  place(mesh, pose) {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, mesh.vertices);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    gl.uniformMatrix4fv(this.uniforms.pose, false, pose);
  }

  paint(mode, { buffer, count }, style, color) {
    const { gl, uniforms } = this;
    gl.uniform1i(uniforms.style, style);
    gl.uniform3fv(uniforms.color, color);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
    if (count) gl.drawElements(mode, count, gl.UNSIGNED_INT, 0);
  }
}
