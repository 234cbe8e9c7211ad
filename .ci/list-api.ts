// Lists the public API from the built package, so that any change to it shows in a diff.
// Usage: list-api.ts [--write]. Without --write, it fails if the listings are out of date.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8')) as {
  exports: Record<string, { types?: string; default: string }>;
};
const entries = Object.entries(exports).flatMap(([path, { types, default: code }]) =>
  types ? [{ name: `rxscrape${path.slice(1)}`, file: resolve(types), code: resolve(code) }] : [],
);
const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const original = (symbol: ts.Symbol): ts.Symbol =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const byName = (a: ts.Symbol, b: ts.Symbol): number => (a.name < b.name ? -1 : Number(a.name > b.name));

/** A symbol's declarations, if they stand at the top of one of our own files. */
const declarationsOf = (symbol: ts.Symbol): ts.Node[] =>
  (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter(
      (node) =>
        !ts.isSourceFile(node) &&
        ts.isSourceFile(node.parent) &&
        node.parent.fileName.startsWith(resolve('dist')),
    );

function exportsOf(file: string): ts.Symbol[] {
  const source = program.getSourceFile(file);
  const module = source && checker.getSymbolAtLocation(source);
  if (!module) throw new Error(`${file} is missing; run npm run build`);
  return checker.getExportsOfModule(module);
}

/** Whether TypeScript lets a program use an export as a value. A class may be exported as a type alone. */
function isValue(symbol: ts.Symbol): boolean {
  if (symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)) return false;
  const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getImmediateAliasedSymbol(symbol) : undefined;
  return target ? isValue(target) : (symbol.flags & ts.SymbolFlags.Value) !== 0;
}

const linesOf = (symbol: ts.Symbol): string[] =>
  declarationsOf(symbol)
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .map((line) => line.replace(/^(?:export )?(?:declare )?/, '').replace(/import\("[^"]*"\)\./g, ''));

const asInterface = (text: string): string =>
  text.replace(/^class /, 'interface ').replace(/^ +(?:#private|constructor\(.*\));\n/gm, '');

const listed = new Set<ts.Symbol>();

function describe(exported: ts.Symbol): string[] {
  const symbol = original(exported);
  const lines = isValue(exported) ? linesOf(symbol) : linesOf(symbol).map(asInterface);
  if (listed.has(symbol)) return [`${/^\w+/.exec(lines[0] ?? '')?.[0] ?? ''} ${exported.name}, as above`];
  listed.add(symbol);
  return lines;
}

let api = `/* Every export of each entry point: first its values, then its types.
   A function, const or class is a value. An interface or type exists only for TypeScript, so use "import type". */\n`;
for (const { name, file, code } of entries) {
  const symbols = exportsOf(file).toSorted(byName);
  const values = symbols.filter(isValue);
  const declared = values.map((symbol) => symbol.name);
  const built = Object.keys((await import(code)) as object);
  const stray = [...declared, ...built].filter((each) => !declared.includes(each) || !built.includes(each));
  if (stray.length > 0) throw new Error(`the code and the types of ${name} disagree on: ${stray.join(', ')}`);
  const types = symbols.filter((symbol) => !isValue(symbol));
  api += `\n// ${name}\n\n${[...values, ...types].flatMap(describe).join('\n')}\n`;
}

const reached = new Set(listed);
function visit(node: ts.Node): void {
  if (node.kind === ts.SyntaxKind.AnyKeyword)
    throw new Error(`"any" is public in ${node.getSourceFile().fileName}`);
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  if (symbol && declarationsOf(original(symbol)).length > 0) reached.add(original(symbol));
  node.forEachChild(visit);
}
for (const symbol of reached) declarationsOf(symbol).forEach(visit);

const inner = [...reached].filter((symbol) => !listed.has(symbol)).sort(byName);
const listings = {
  'docs/api.txt': api,
  '.ci/api-inner-types.txt': `// The types that docs/api.txt refers to, but that are not exported. A change to one changes the API too.\n\n${inner.flatMap(linesOf).join('\n')}\n`,
};
for (const [path, input] of Object.entries(listings)) {
  if (process.argv.includes('--write')) writeFileSync(path, input);
  else if (
    spawnSync('diff', ['-u', path, '-'], { input, stdio: ['pipe', 'inherit', 'inherit'] }).status !== 0
  )
    process.exitCode = 1;
}
