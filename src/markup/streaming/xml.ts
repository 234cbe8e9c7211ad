import { HtmlDocument, type HtmlElement } from '../nodes.js';
import { xmlBuilder } from '../read-xml.js';
import { createHarvest } from './harvest.js';
import { cutShort, type Reader, type Reading } from './reader.js';
import type { Matcher } from './selector.js';

/** Reads the elements that match out of XML. A document that leaves its root open has been cut short, and fails. */
export function xmlItems(matches: Matcher, reading: Reading<HtmlElement>): Reader<string> {
  const document = new HtmlDocument(reading.url, reading.encoding(), true);
  const { parser, current, resetSize } = xmlBuilder(document);
  let hasRoot = false;
  const noting: Matcher = (element) => {
    hasRoot = true;
    return matches(element);
  };
  const harvest = createHarvest(document, noting, reading);
  let afterReturn = false;

  return {
    write(text) {
      if (text === '') return;
      Object.assign(document, { encoding: reading.encoding() });
      parser.write((afterReturn ? text.replace(/^\n/, '') : text).replace(/\r\n?/g, '\n'));
      afterReturn = text.endsWith('\r');
      if (harvest(text.length, [current()]) === 0) resetSize();
    },
    end() {
      if (!hasRoot || current() !== document) throw cutShort('XML', reading.url);
    },
  };
}
