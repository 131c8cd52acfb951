const STYLE = { shaded: 0, plain: 1, hatched: 2, crossHatched: 3 };

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
uniform mat4 pose, camera;
out vec3 worldPosition;

void main() {
  worldPosition = (pose * vec4(position, 1)).xyz;
  gl_Position = camera * vec4(worldPosition, 1);
}`;

// Each triangle is lit by its own normal, so the picture shows the mesh as it is.
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 worldPosition;
uniform vec4 cut;
uniform vec3 color, light, eye;
uniform int style;
uniform float hatchPitch;
out vec4 pixel;

void main() {
  vec3 normal = normalize(cross(normalize(dFdx(worldPosition)), normalize(dFdy(worldPosition))));
  if (dot(cut, vec4(worldPosition, 1)) > 0.0) discard;
  vec3 shade = color;
  if (style == ${STYLE.shaded}) {
    float gloss = pow(max(dot(normal, normalize(light + eye)), 0.0), 24.0);
    shade = color * (0.4 + 0.3 * max(dot(normal, eye), 0.0) + 0.45 * max(dot(normal, light), 0.0)) + 0.1 * gloss;
  } else if (style != ${STYLE.plain}) {
    float across = gl_FragCoord.x + (style == ${STYLE.hatched} ? 1.0 : -1.0) * gl_FragCoord.y;
    shade = fract(across / hatchPitch) < 0.15 ? 0.65 * color : mix(color, vec3(1), 0.3);
  }
  pixel = vec4(shade, 1);
}`;

function useShaders(gl) {
  const program = gl.createProgram();
  for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
  gl.useProgram(program);
  const names = ["pose", "camera", "cut", "color", "light", "eye", "style", "hatchPitch"];
  return Object.fromEntries(names.map((name) => [name, gl.getUniformLocation(program, name)]));
}
