export { csvFile, type CsvFileOptions } from './csv-file.js';
export type { FileSinkOptions } from './file-sink.js';
export { jsonFile } from './json-file.js';
export { jsonLinesFile } from './json-lines-file.js';
