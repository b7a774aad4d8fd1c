// Writes files into a C table, for throngd to serve under their names.
//
//   node embed.js OUTPUT.c FILE...
import { readFileSync, writeFileSync } from "node:fs";
import { basename, extname } from "node:path";

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

const [output = "", ...paths] = process.argv.slice(2);
const contents = paths.map(
  (path, i) => `static const unsigned char file${i}[] = {${readFileSync(path).join(",")}};\n`,
);
const rows = paths.map((path, i) => {
  const type = TYPES[extname(path)] ?? "application/octet-stream";
  return `    {"/${basename(path)}", "${type}", file${i}, sizeof file${i}},\n`;
});
const table = `const SiteFile viewer_files[] = {\n${rows.join("")}    {0},\n};\n`;
writeFileSync(output, `#include "daemon/transport/http_site.h"\n\n${contents.join("")}\n${table}`);
