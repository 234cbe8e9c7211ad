import type { TextRange } from '../fast-lane/text.js';
import { LeanText, TEXT } from '../lean-node.js';
import { lazyProperty, setSupplier } from './lazy-property.js';

class Data {
  constructor(private value: string | TextRange) {}

  get data(): string {
    return typeof this.value === 'string' ? this.value : (this.value = this.value.read());
  }

  set data(data: string) {
    this.value = data;
  }
}

const defineData = lazyProperty('data');

/** A text node whose `data` is decoded when it is first read. It is for scripts and styles, which are large and seldom read. */
export function lazyText(range: TextRange): LeanText {
  const node = Object.create(LeanText.prototype) as LeanText;
  node.type = TEXT;
  node.parent = node.prev = node.next = null;
  defineData(node);
  setSupplier(node, new Data(range));
  return node;
}
