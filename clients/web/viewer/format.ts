// Formats numbers and states as text.
import { pb } from "throng";

export function count(value: number): string {
  return value.toLocaleString("en");
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function figure(value: number): string {
  if (Number.isNaN(value)) return "–";
  return value.toLocaleString("en", { maximumSignificantDigits: 4 });
}

export function clock(seconds: number): string {
  const tenths = Math.round(10 * seconds);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** Joins the parts that are not empty. */
export function dotted(...parts: string[]): string {
  return parts.filter(Boolean).join(" · ");
}

export function spaced(name: string): string {
  return name.replace(/_/g, " ");
}

/** The name of an enum's value, such as "running". */
export function enumName(names: Record<number, string>, value: number): string {
  return names[value]?.toLowerCase() ?? "unknown";
}

export function worldState(info: pb.WorldInfo): string {
  const isRunning = info.state === pb.WorldState.Running;
  if (isRunning && info.playback) return "playing";
  if (isRunning && info.overloaded) return "overloaded";
  if (info.state === pb.WorldState.Paused && info.mode === pb.Mode.Lockstep && !info.playback)
    return "lockstep";
  return enumName(pb.WorldState, info.state);
}
