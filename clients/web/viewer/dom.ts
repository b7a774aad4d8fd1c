// Helpers that build the page. Text is only ever inserted as text, never as HTML.
import { ConnectionError } from "throng";

const TOAST_MS = 7000;

export function byId<Type extends Element = HTMLElement>(id: string): Type {
  const found = document.querySelector<Type>(`#${id}`);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Skips an unchanged text, which spares a layout and keeps the user's selection. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setBadge(element: HTMLElement, word: string): void {
  setText(element, word);
  element.dataset.word = word;
}

export type Fact = readonly [name: string, value: string];

export function facts(list: readonly Fact[]): HTMLElement {
  const pairs = list.flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]);
  return make("dl", { className: "facts" }, ...pairs);
}

export interface Row {
  key: string;
  title: string;
  detail: string;
  badge: string;
  isCurrent?: boolean;
  open: (() => void) | null;
}

function makeRow(name: string): HTMLButtonElement {
  const spans = ["badge", "hint"].map((className) => make("span", { className }));
  return make("button", { className: "row", name }, make("b"), ...spans);
}

/** Reuses each key's button, so that a refresh loses neither a click nor the focus. */
export function showRows(list: HTMLElement, rows: readonly Row[]): void {
  const buttons = [...list.querySelectorAll("button")];
  const spare = new Map(buttons.map((button) => [button.name, button]));
  rows.forEach((row, place) => {
    const button = spare.get(row.key) ?? makeRow(row.key);
    spare.delete(row.key);
    const [title, badge, detail] = [...button.children] as [HTMLElement, HTMLElement, HTMLElement];
    setText(title, row.title);
    setBadge(badge, row.badge);
    setText(detail, row.detail);
    button.title = `${row.title}\n${row.detail}`;
    button.setAttribute("aria-current", String(row.isCurrent ?? false));
    button.onclick = row.open;
    if (list.children[place] !== button) list.insertBefore(button, list.children[place] ?? null);
  });
  for (const button of spare.values()) button.remove();
}

export function toast(text: string, className = ""): void {
  const list = byId("toasts");
  if ([...list.children].some((shown) => shown.textContent === text)) return;
  const note = list.appendChild(make("p", { className: `card ${className}` }, text));
  setTimeout(() => note.remove(), TOAST_MS);
}

export function describeError(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
}

/** Shows an error as a toast, except a lost connection, which has a banner of its own. */
export function showError(error: unknown): void {
  if (!(error instanceof ConnectionError)) toast(describeError(error), "error");
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Sizes a canvas to its box on the page, and returns a blank context that counts in CSS pixels. */
export function freshContext(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  fitCanvas(canvas);
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  context.lineCap = context.lineJoin = "round";
  context.font = "11px Inter, system-ui, sans-serif";
  return context;
}

export function fitCanvas(canvas: HTMLCanvasElement): void {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}
