// Compiles every TypeScript block of the manual as a module of its own, and follows its links.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';

const pagesIn = (folder: string, recursive: boolean): string[] =>
  readdirSync(folder, { recursive, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));
const pages = [...pagesIn('.', false), ...pagesIn('docs', true)];
const textOf = (path: string): string => readFileSync(path, 'utf8');

/** Each block is padded to its line in the page, so that an error points there. */
function blocksOf(page: string): [string, string][] {
  const text = textOf(page);
  return [...text.matchAll(/^```ts\n(.*?)^```/gms)].map(({ 1: code = '', index }) => {
    const line = text.slice(0, index).split('\n').length;
    return [resolve(`${page}.${line}.ts`), `${'\n'.repeat(line)}${code}\nexport {};`];
  });
}

function typeErrors(blocks: Map<string, string>): string[] {
  const { options } = ts.parseJsonConfigFileContent(
    JSON.parse(textOf('tsconfig.json')),
    ts.sys,
    process.cwd(),
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => blocks.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...blocks.keys()], options, host);
  return [...blocks.keys()].flatMap((path) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((each) =>
      ts.formatDiagnostic(each, host),
    );
  });
}

const anchorsOf = (page: string): string[] =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title = '']) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function deadLinks(page: string): string[] {
  const prose = textOf(page).replace(/^```.*?^```/gms, '');
  return [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
      ? []
      : [`${page}: dead link ${link.slice(1)}`];
  });
}

const blocks = new Map(pages.flatMap(blocksOf));
const faults = [...typeErrors(blocks), ...pages.flatMap(deadLinks)];
console.log(
  [...faults, `${blocks.size} blocks in ${pages.length} pages, ${faults.length} faults`].join('\n'),
);
process.exitCode = faults.length > 0 ? 1 : 0;
