// The crowd's GLSL. Positions are in metres from the camera, so floats stay exact enough.

const VERTEX = `#version 300 es
uniform vec2 toClip;
uniform float pixel; // in metres
`;
const FRAGMENT = `#version 300 es
precision highp float;
uniform float pixel;
out vec4 result;
`;

export interface ShaderDef {
  vertex: string;
  fragment: string;
  /** The floats in each attribute, by location. */
  layout: readonly number[];
  /** Each item is a quad, whose corners the vertex shader works out. */
  isInstanced?: boolean;
}

export const HEAT: ShaderDef = {
  layout: [2, 2, 1],
  vertex: `${VERTEX}
    layout(location = 0) in vec2 place;
    layout(location = 1) in vec2 corner;
    layout(location = 2) in float opacity;
    out vec3 look;
    void main() {
      look = vec3(corner, opacity);
      gl_Position = vec4(place * toClip, 0, 1);
    }`,
  fragment: `${FRAGMENT}
    uniform sampler2D colours;
    in vec3 look;
    void main() {
      // Four taps hide the creases of plain bilinear filtering.
      vec2 reach = 0.35 / vec2(textureSize(colours, 0)), across = vec2(reach.x, -reach.y);
      result = look.z / 4.0 * (texture(colours, look.xy + reach) + texture(colours, look.xy - reach) +
                               texture(colours, look.xy + across) + texture(colours, look.xy - across));
    }`,
};

export const RIBBONS: ShaderDef = {
  layout: [2, 4, 1],
  vertex: `${VERTEX}
    layout(location = 0) in vec2 place;
    layout(location = 1) in vec4 colour;
    layout(location = 2) in float side;
    out vec4 tint;
    out float across;
    void main() {
      tint = vec4(colour.rgb, 1) * colour.a;
      across = side;
      gl_Position = vec4(place * toClip, 0, 1);
    }`,
  fragment: `${FRAGMENT}
    in vec4 tint;
    in float across;
    void main() {
      result = tint * (1.0 - across * across);
    }`,
};

export const AGENTS: ShaderDef = {
  layout: [4, 4],
  isInstanced: true,
  vertex: `${VERTEX}
    layout(location = 0) in vec4 body; // x, y, radius, heading
    layout(location = 1) in vec4 look; // the colour, and 1 if it is filled
    out vec2 offset; // in pixels, with x ahead
    flat out float radius;
    flat out vec4 style;
    void main() {
      radius = max(body.z / pixel, 1.2);
      style = look;
      offset = (vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0) * (radius + 1.0);
      vec2 ahead = vec2(cos(body.w), sin(body.w));
      vec2 turned = offset.x * ahead + offset.y * vec2(-ahead.y, ahead.x);
      gl_Position = vec4((body.xy + turned * pixel) * toClip, 0, 1);
    }`,
  fragment: `${FRAGMENT}
    in vec2 offset;
    flat in float radius;
    flat in vec4 style;
    float disc(vec2 from, float size) {
      return clamp(size - length(from) + 0.5, 0.0, 1.0);
    }
    void main() {
      float hole = (1.0 - style.a) * 0.85 * disc(offset, radius - max(1.1, 0.16 * radius));
      float nose = disc(offset - vec2(0.52 * radius, 0), 0.24 * radius) * smoothstep(4.0, 7.0, radius);
      result = vec4(style.rgb * (1.0 - 0.75 * nose * style.a), 1) * (disc(offset, radius) - hole);
    }`,
};
