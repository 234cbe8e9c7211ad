import { attr, list, optional, text } from '../../dist/parse/index.js';

export default { title: optional(text('title')), links: list('a[href]', attr('href')) };
