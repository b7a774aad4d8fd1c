// Prints what a compiled npm package declares, as JSON pairs of name and description.
//
//   node list_typescript_exports.cjs PACKAGE_FOLDER
const { join } = require("node:path");
const ts = require("typescript");

const folder = process.argv[2];
const declarations = Object.entries(require(join(folder, "package.json")).exports).map(
  ([condition, script]) => [condition, join(folder, script.replace(/\.js$/, ".d.ts"))],
);
const program = ts.createProgram(
  declarations.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const entries = [];
const described = new Set();

function text(node) {
  if (!node) return "";
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/\s+/g, " ");
}

// An entry for each parameter, so that a new optional one is an addition.
function readFunction(name, node) {
  const required = node.parameters.filter((each) => !each.questionToken && !each.dotDotDotToken);
  entries.push([`function ${name}`, `requires ${required.length}, returns ${text(node.type)}`]);
  node.parameters.forEach((each, i) =>
    entries.push([
      `parameter ${i + 1} of ${name}`,
      (each.dotDotDotToken ? "..." : "") + text(each.type),
    ]),
  );
}

function readMember(owner, node) {
  if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) return;
  const name = `${owner}.${text(node.name) || "constructor"}`;
  if (ts.isEnumMember(node)) entries.push([`enum value ${name}`, text(node.initializer)]);
  else if (ts.isFunctionLike(node) && !ts.isAccessor(node)) readFunction(name, node);
  else
    entries.push([`property ${name}`, (node.questionToken ? "optional " : "") + text(node.type)]);
}

function readDeclaration(name, node) {
  if (ts.isFunctionLike(node)) return readFunction(name, node);
  if (!node.members) return entries.push([`type of ${name}`, text(node.type)]);
  for (const clause of node.heritageClauses ?? [])
    for (const base of clause.types) entries.push([`base ${text(base)} of ${name}`, ""]);
  for (const member of node.members) readMember(name, member);
}

function readModule(condition, prefix, module) {
  for (const exported of checker.getExportsOfModule(module)) {
    const name = prefix + exported.name;
    const isAlias = exported.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
    const typeOnly = exported.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    const isValue = symbol.flags & ts.SymbolFlags.Value && !typeOnly;
    entries.push([`export ${name} (${condition})`, isValue ? "a value" : ""]);
    if (described.has(symbol)) continue;
    // Node has a `connect` of its own, beside the default one.
    const title = described.has(name) ? `${name} (${condition})` : name;
    described.add(symbol).add(name);
    if (symbol.flags & ts.SymbolFlags.Module) readModule(condition, `${name}.`, symbol);
    else for (const node of symbol.declarations) readDeclaration(title, node);
  }
}

for (const [condition, file] of declarations.sort())
  readModule(condition, "", checker.getSymbolAtLocation(program.getSourceFile(file)));
console.log(JSON.stringify(entries));
