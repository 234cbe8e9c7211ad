import { readArticle } from '../../dist/parse/index.js';

export default function read(document) {
  const article = readArticle(document);
  return { title: article?.title, text: article?.paragraphs.join(' ') };
}
