// A quote that is never closed runs to the end, or each one would be searched to the end in turn.
const LINK = /<([^<>]*)>((?:[^,"<]|"(?:[^"\\]|\\.)*"?)*)/g;
const PARAMETER = /;\s*([^\s;=]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;]*)))?/g;

/** The target of the first link with a given relation in an RFC 8288 Link header, as written. */
export function linkByRel(header: string | undefined, rel: string): string | undefined {
  for (const [, target, parameters = ''] of header?.matchAll(LINK) ?? []) {
    const [, , quoted, bare] =
      [...parameters.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === 'rel') ?? [];
    if ((quoted ?? bare ?? '').toLowerCase().split(/\s+/).includes(rel)) return target;
  }
  return undefined;
}
