// Prints the public API from the built declarations, so that any change to it shows in a diff of docs/api.txt.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8')) as {
  exports: Record<string, { types?: string }>;
};
const entries = Object.entries(exports).flatMap(([path, { types }]) =>
  types ? [{ name: `rxscrape${path.slice(1)}`, file: resolve(types) }] : [],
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
  return checker.getExportsOfModule(module).map(original);
}

const printed = new Set<ts.Symbol>();

function linesOf(symbol: ts.Symbol): string[] {
  if (printed.has(symbol)) return [`${symbol.name}, as above`];
  printed.add(symbol);
  return declarationsOf(symbol)
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .map((line) => line.replace(/^(?:export )?(?:declare )?/, '').replace(/import\("[^"]*"\)\./g, ''));
}

function print(title: string, symbols: ts.Symbol[]): void {
  console.log(`// ${title}\n\n${symbols.toSorted(byName).flatMap(linesOf).join('\n')}\n`);
}

const exported = new Set(entries.flatMap(({ file }) => exportsOf(file)));
const reached = new Set(exported);
function visit(node: ts.Node): void {
  if (node.kind === ts.SyntaxKind.AnyKeyword)
    throw new Error(`"any" is public in ${node.getSourceFile().fileName}`);
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  if (symbol && declarationsOf(original(symbol)).length > 0) reached.add(original(symbol));
  node.forEachChild(visit);
}
for (const symbol of reached) declarationsOf(symbol).forEach(visit);

for (const { name, file } of entries) print(name, exportsOf(file));
print(
  'Not exported, but part of the above',
  [...reached].filter((symbol) => !exported.has(symbol)),
);
