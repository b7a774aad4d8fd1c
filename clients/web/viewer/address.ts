// What the page shows, as it stands in the URL after "#", so that a link shows the same.
import type { Pose } from "./camera.js";

export interface Address {
  world?: string | undefined;
  run?: number | undefined;
  pose?: Pose | undefined;
}

export function readAddress(hash: string): Address {
  const fields = new URLSearchParams(hash.slice(1));
  const number = (name: string): number => parseFloat(fields.get(name) ?? "");
  const [run, pose] = [number("run"), { x: number("x"), y: number("y"), scale: number("scale") }];
  return {
    world: fields.get("world") ?? undefined,
    run: Number.isSafeInteger(run) && run > 0 ? run : undefined,
    pose: Object.values(pose).every(Number.isFinite) ? pose : undefined,
  };
}

export function writeAddress({ world, run, pose }: Address): string {
  const fields = new URLSearchParams(run ? { run: String(run) } : world ? { world } : {});
  if (pose) {
    fields.set("x", pose.x.toFixed(2));
    fields.set("y", pose.y.toFixed(2));
    fields.set("scale", pose.scale.toPrecision(4));
  }
  return `#${fields.toString()}`;
}
