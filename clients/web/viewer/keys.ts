// The keyboard, and the help that lists it.
import type { App } from "./app.js";
import { byId, type Fact, facts } from "./dom.js";
import { removeSelected, selectWithin, stopSelected, TOOL_NAMES } from "./tools.js";

const PAN_PIXELS = { coarse: 80, fine: 8 };
const ZOOM_STEP = 1.4;
const FIT_FILL = 0.9;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

interface Binding {
  keys: readonly string[];
  help: Fact;
  run(app: App, event: KeyboardEvent): void;
}

const GESTURES: Fact[] = [
  ["Drag; wheel or pinch", "pan; zoom"],
  ["Click an agent", "see its path and reasons"],
  ["Shift and drag", "select agents"],
  ["Click the ground", "send them; with Shift, after their goals"],
];

const BINDINGS: Binding[] = [
  {
    keys: Object.keys(ARROWS),
    help: ["Arrows", "pan; with Shift, finely"],
    run(app, { key, shiftKey }) {
      const [right = 0, down = 0] = ARROWS[key] ?? [];
      const pixels = shiftKey ? PAN_PIXELS.fine : PAN_PIXELS.coarse;
      app.camera.pan(right * pixels, down * pixels);
      app.mark({ showsCrosshair: true });
    },
  },
  {
    keys: ["+", "=", "-"],
    help: ["+  −", "zoom"],
    run: ({ camera }, { key }) => camera.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP),
  },
  {
    keys: ["0"],
    help: ["0", "show the whole world"],
    run: ({ camera, session }) => session && camera.fit(session.bounds, FIT_FILL),
  },
  {
    keys: ["Enter"],
    help: ["Enter", "click at the middle of the screen"],
    run: ({ camera, tools }, { shiftKey }) => tools.tap({ x: camera.x, y: camera.y }, shiftKey),
  },
  {
    keys: TOOL_NAMES.map((_, i) => String(i + 1)),
    help: ["1 to 5", "move, select, add, build, erase"],
    run: ({ tools }, { key }) => tools.choose(TOOL_NAMES[Number(key) - 1] ?? "move"),
  },
  {
    keys: ["a"],
    help: ["A", "select all on screen"],
    run: ({ tools, camera }) => tools.act((session) => selectWithin(session, camera.box)),
  },
  { keys: ["s"], help: ["S", "stop those selected"], run: ({ tools }) => tools.act(stopSelected) },
  {
    keys: ["Delete"],
    help: ["Delete", "remove them"],
    run: ({ tools }) => tools.act(removeSelected),
  },
  { keys: ["Escape"], help: ["Esc", "select no one"], run: (app) => app.dismiss() },
  {
    keys: [" "],
    help: ["Space", "pause or resume"],
    run: ({ tools }) => tools.act((session) => session.togglePause()),
  },
  {
    keys: [".", ","],
    help: [".  ,", "a frame on; in a stored run, back"],
    run: ({ tools }, { key }) => tools.act((session) => session.step(key === "." ? 1 : -1)),
  },
  { keys: ["?"], help: ["?", "this list"], run: showHelp },
];

function showHelp(): void {
  byId<HTMLDialogElement>("help-dialog").showModal();
}

/** Keys that the focused control needs for itself. */
function isTaken({ target, key }: KeyboardEvent): boolean {
  if (!(target instanceof Element)) return false;
  if (target.closest("dialog")) return true;
  if (target.matches("input")) return key in ARROWS;
  return target.matches("select") || (target.matches("button") && (key === " " || key === "Enter"));
}

export function listenToKeys(app: App): void {
  byId("help-body").append(facts([...GESTURES, ...BINDINGS.map(({ help }) => help)]));
  byId("help").onclick = showHelp;
  addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const binding = BINDINGS.find(({ keys }) => keys.includes(key));
    if (!binding || event.ctrlKey || event.metaKey || event.altKey || isTaken(event)) return;
    event.preventDefault();
    binding.run(app, event);
  });
}
