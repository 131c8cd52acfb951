// Reverses packing.py. Returns the rows one after another, in a typed array.
async function unpack({ columns, step, data }, ArrayType = Float32Array) {
  const packed = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 4;
  const values = new ArrayType(count);
  let at = 0;
  for (let column = 0; column < columns; column++) {
    let value = 0;
    for (let index = column; index < count; index += columns, at++) {
      const word = bytes[at] | (bytes[at + count] << 8) | (bytes[at + 2 * count] << 16) | (bytes[at + 3 * count] << 24);
      value += (word >>> 1) ^ -(word & 1); // The lowest bit is the sign of the change.
      values[index] = value * step;
    }
  }
  return values;
}

async function loadScene() {
  const scene = JSON.parse(document.getElementById("scene").textContent);
  for (const part of scene.parts) {
    part.vertices = await unpack(part.vertices);
    part.faces = await unpack(part.faces, Uint32Array);
    part.edges = await unpack(part.edges, Uint32Array);
  }
  for (const instance of scene.instances) {
    for (const key of ["rotations", "translations", "modes", "weights"]) {
      if (instance[key]) instance[key] = await unpack(instance[key]);
    }
  }
  return scene;
}

// Returns an instance's pose in a frame as a matrix for WebGL, column by column.
function poseOf({ rotations, translations }, frame) {
  const column = (index) => [0, 3, 6].map((row) => rotations[9 * frame + row + index]);
  const translation = translations.subarray(3 * frame, 3 * frame + 3);
  return [...column(0), 0, ...column(1), 0, ...column(2), 0, ...translation, 1];
}

// Returns the vertices of an instance that bends: those of its part, plus each mode times its weight in the frame.
function bentVertices({ modes, weights }, vertices, frame) {
  const bent = vertices.slice();
  const modeCount = modes.length / bent.length;
  for (let mode = 0; mode < modeCount; mode++) {
    const weight = weights[frame * modeCount + mode];
    for (let index = 0; index < bent.length; index++) bent[index] += weight * modes[mode * bent.length + index];
  }
  return bent;
}
