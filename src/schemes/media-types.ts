import { extname } from 'node:path';

const EXTENSIONS: Record<string, string[]> = {
  'text/html': ['.html', '.htm', '.shtml'],
  'application/xhtml+xml': ['.xhtml'],
  'application/xml': ['.xml', '.rss', '.atom', '.rdf'],
  'application/json': ['.json', '.jsonld', '.geojson'],
  'application/x-ndjson': ['.jsonl', '.ndjson'],
  'text/plain': ['.txt', '.md', '.log'],
  'text/csv': ['.csv'],
  'text/css': ['.css'],
  'text/javascript': ['.js', '.mjs'],
  'application/pdf': ['.pdf'],
  'application/gzip': ['.gz', '.tgz'],
  'application/zip': ['.zip'],
  'image/svg+xml': ['.svg'],
  'image/png': ['.png'],
  'image/jpeg': ['.jpg', '.jpeg'],
  'image/gif': ['.gif'],
  'image/webp': ['.webp'],
};

/** The media type of a file, by its name. It has no charset, so the file's own declaration counts. */
export function mediaTypeFor(name: string): string {
  const extension = extname(name).toLowerCase();
  return (
    Object.keys(EXTENSIONS).find((type) => EXTENSIONS[type]?.includes(extension)) ??
    'application/octet-stream'
  );
}
