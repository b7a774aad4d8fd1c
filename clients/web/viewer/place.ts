// What the page shows, as it stands in the address after "#". So a link leads to the same sight.
import type { Pose } from "./camera.js";

export interface Place {
  world?: string | undefined;
  run?: number | undefined;
  pose?: Pose | undefined;
}

export function readPlace(hash: string): Place {
  const fields = new URLSearchParams(hash.slice(1));
  const number = (name: string): number => parseFloat(fields.get(name) ?? "");
  const [run, pose] = [number("run"), { x: number("x"), y: number("y"), scale: number("scale") }];
  return {
    world: fields.get("world") ?? undefined,
    run: Number.isSafeInteger(run) && run > 0 ? run : undefined,
    pose: Object.values(pose).every(Number.isFinite) ? pose : undefined,
  };
}

export function writePlace({ world, run, pose }: Place): string {
  const fields = new URLSearchParams(run ? { run: String(run) } : world ? { world } : {});
  if (pose) {
    fields.set("x", pose.x.toFixed(2));
    fields.set("y", pose.y.toFixed(2));
    fields.set("scale", pose.scale.toPrecision(4));
  }
  return `#${fields.toString()}`;
}
