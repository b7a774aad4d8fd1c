// Writes the TypeScript types and field tables of the protocol, from its .proto files.
//
//   node generate.js PROTO_FOLDER OUTPUT.ts
//
// Debian has no protobuf library for JavaScript, and an npm install from git has no protoc. So this
// reads the part of proto3 that the protocol uses, and refuses the rest by file and line.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/**
 * @typedef {{name: string, type: string, number: number, repeated: boolean, oneof: boolean,
 *   comment: string}} Field
 * @typedef {{kind: string, name: string, comment: string, fields: Field[]}} Definition
 */

/** @type {Record<string, string>} */
const SCALARS = {
  bool: "boolean",
  bytes: "Uint8Array",
  string: "string",
  float: "number",
  double: "number",
  int32: "number",
  uint32: "number",
  sint32: "number",
  uint64: "number",
  bigUint64: "bigint",
  sint64: "bigint",
  fixed64: "bigint",
};

/** Every other uint64 is a count or an id, which a number holds exactly. */
const USES_ALL_64_BITS = /(^|_)seeds?$/;

const TOKEN = /\/\/.*|"[^"]*"|[\w.-]+|\S/g;

class Tokens {
  /** @param {string} path */
  constructor(path) {
    this.path = path;
    this.lines = readFileSync(path, "utf8").split(/\r?\n/);
    this.list = this.lines.flatMap((text, line) =>
      (text.match(TOKEN) ?? []).filter((t) => !t.startsWith("//")).map((t) => ({ text: t, line })),
    );
    this.next = 0;
    this.line = 0;
  }

  /** @returns {string} */
  take() {
    const token = this.list[this.next++] ?? this.fail("the end of the file");
    this.line = token.line;
    return token.text;
  }

  /** @param {string} text @returns {boolean} */
  accept(text) {
    return this.list[this.next]?.text === text && this.take() === text;
  }

  /** @param {string} text */
  expect(text) {
    if (!this.accept(text)) this.fail(`"${this.take()}" in place of "${text}"`);
  }

  /** @param {string} end */
  skipPast(end) {
    while (this.take() !== end);
  }

  /** The comments above and beside the last token's line. @returns {string} */
  comment() {
    let first = this.line;
    while (this.lines[first - 1]?.trim().startsWith("//")) first--;
    const parts = this.lines.slice(first, this.line + 1).map((text) => /\/\/(.*)/.exec(text)?.[1]);
    return parts.join("").trim();
  }

  /** @param {string} what @returns {never} */
  fail(what) {
    throw new Error(`${this.path}:${this.line + 1}: cannot read ${what}`);
  }
}

/** @param {Tokens} tokens @param {string} kind @param {boolean} oneof @returns {Field} */
function readField(tokens, kind, oneof) {
  const repeated = tokens.accept("repeated");
  let type = kind === "enum" ? "" : tokens.take();
  const name = tokens.take();
  if (type === "uint64" && USES_ALL_64_BITS.test(name)) type = "bigUint64";
  tokens.expect("=");
  const number = Number(tokens.take());
  tokens.skipPast(";");
  return { name, type, number, repeated, oneof, comment: tokens.comment() };
}

/** @param {Tokens} tokens @param {string} kind @returns {Field[]} */
function readBlock(tokens, kind) {
  const fields = [];
  tokens.expect("{");
  while (!tokens.accept("}")) {
    if (tokens.accept("reserved")) tokens.skipPast(";");
    else if (tokens.accept("oneof") && tokens.take()) fields.push(...readBlock(tokens, "oneof"));
    else fields.push(readField(tokens, kind, kind === "oneof"));
  }
  return fields;
}

/** @param {string} path @returns {Definition[]} */
function readFile(path) {
  const tokens = new Tokens(path);
  const definitions = [];
  while (tokens.next < tokens.list.length) {
    const kind = tokens.take();
    if (["syntax", "package", "import", "option"].includes(kind)) {
      tokens.skipPast(";");
      continue;
    }
    if (kind !== "message" && kind !== "enum") tokens.fail(`"${kind}"`);
    const name = tokens.take();
    definitions.push({ kind, name, comment: tokens.comment(), fields: readBlock(tokens, kind) });
  }
  return definitions;
}

/** @type {(name: string) => string} */
const camel = (name) => name.replace(/_(.)/g, (match) => match.slice(1).toUpperCase());

/** @type {(comment: string) => string} */
const doc = (comment) => (comment ? `/** ${comment.replaceAll("*/", "* /")} */\n` : "");

const [folder = "", output = ""] = process.argv.slice(2);
const root = join(folder, "throng/v1");
const files = readdirSync(root).filter((name) => name.endsWith(".proto"));
const definitions = files.sort().flatMap((name) => readFile(join(root, name)));
const kinds = new Map(definitions.map(({ name, kind }) => [name, kind]));
const messages = definitions.filter(({ kind }) => kind === "message");

/** @param {Definition} definition @returns {string} */
function writeEnum({ name, comment, fields }) {
  const prefix = name.replace(/(?<=.)[A-Z]/g, "_$&").toUpperCase() + "_";
  const members = fields.map((field) => {
    const member = camel("_" + field.name.replace(prefix, "").toLowerCase());
    return `${doc(field.comment)}${member} = ${field.number},\n`;
  });
  return `${doc(comment)}export enum ${name} {\n${members.join("")}}\n`;
}

/** @type {(field: Field) => boolean} */
const mayBeAbsent = (field) =>
  field.oneof || (!field.repeated && kinds.get(field.type) === "message");

/** @param {Definition} definition @returns {string} */
function writeInterface({ name, comment, fields }) {
  const members = fields.map((field) => {
    if (!(field.type in SCALARS) && !kinds.has(field.type))
      throw new Error(`${name}.${field.name}: there is no type "${field.type}"`);
    const type = (SCALARS[field.type] ?? field.type) + (field.repeated ? "[]" : "");
    return `${doc(field.comment)}${camel(field.name)}${mayBeAbsent(field) ? "?" : ""}: ${type};\n`;
  });
  return `${doc(comment)}export interface ${name} {\n${members.join("")}}\n`;
}

/** @param {Definition} definition @returns {string} */
function writeTable({ name, fields }) {
  const rows = fields.map((field) => {
    const type = kinds.get(field.type) === "enum" ? "int32" : field.type;
    const label = field.repeated ? "repeated" : mayBeAbsent(field) ? "optional" : "plain";
    return `${field.number}: ${JSON.stringify([camel(field.name), type, label])}`;
  });
  return `${name}: {${rows.join(", ")}},\n`;
}

/** A request's comment opens with the type of its reply. @param {Field} field @returns {string} */
function writeReply({ name, comment }) {
  const type = comment.match(/\w+/g)?.find((word) => kinds.has(word)) ?? "unknown";
  return `${camel(name)}: ${type};\n`;
}

const requests = messages.find(({ name }) => name === "Request")?.fields ?? [];
const parts = [
  "// Generated from proto/ by tools/generate.js.\n",
  ...definitions.map((each) => (each.kind === "enum" ? writeEnum(each) : writeInterface(each))),
  "export interface Messages {\n",
  ...messages.map(({ name }) => `${name}: ${name};\n`),
  "}\nexport interface Replies {\n",
  ...requests.filter(({ oneof }) => oneof).map(writeReply),
  "}\n/** @internal */\n",
  "export const SCHEMA: Record<string, Record<number, [string, string, string]>> = {\n",
  ...messages.map(writeTable),
  "};\n",
];
writeFileSync(output, parts.join(""));
