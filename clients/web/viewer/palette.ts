// The colours of the canvases. style.css has the colours of the page around them.

export const COLOURS = {
  ground: "#0b0f17",
  grid: "#8fb0ff",
  obstacle: "#1b2539",
  obstacleEdge: "#3c4d6e",
  proxy: "#8592ae",
  quiet: "#8f9db8",
  chosen: "#ffffff",
  ownView: "#5fd4e8",
  otherView: "#ffb45e",
  route: "#6fe0a8",
  threat: "#ff6b6b",
};

export type Rgb = readonly [number, number, number];

/** Each channel runs from 0 to 1. */
export function rgb(hex: string): Rgb {
  const channel = (at: number): number => parseInt(hex.slice(at, at + 2), 16) / 255;
  return [channel(1), channel(3), channel(5)];
}

export function css(colour: Rgb): string {
  return `rgb(${colour.map((channel) => Math.round(255 * channel)).join(" ")})`;
}

const SHADES = 256;

/** Gives the colour at a share of the way through the stops. */
function ramp(hexes: readonly string[]): (share: number) => Rgb {
  const stops = hexes.map(rgb);
  const shades = Array.from({ length: SHADES }, (_, shade): Rgb => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const [low, high] = [stops[Math.floor(place)], stops[Math.ceil(place)]] as [Rgb, Rgb];
    const mix = (i: 0 | 1 | 2): number => low[i] + (place % 1) * (high[i] - low[i]);
    return [mix(0), mix(1), mix(2)];
  });
  return (share) => shades[Math.round(Math.min(share, 1) * (SHADES - 1))] ?? (stops[0] as Rgb);
}

export const HEAT_STOPS = [COLOURS.ground, "#1d2a5e", "#5a3d9a", "#c4568f", "#ffa05e", "#fff0c0"];
export const heatColour = ramp(HEAT_STOPS);

/** For the values in a module's sketch. Its faintest shade still shows on the ground. */
export const valueColour = ramp(["#22335f", "#5a4db0", "#c4568f", "#ffa05e", "#fff0c0"]);

const compass = ramp(["#5fd4e8", "#a79bff", "#ffb45e", "#f583b4", "#5fd4e8"]);

/** Opposite headings get the most different colours, so that lanes stand out. */
export function headingColour(heading: number): Rgb {
  const turns = heading / (2 * Math.PI);
  return compass(turns - Math.floor(turns));
}
