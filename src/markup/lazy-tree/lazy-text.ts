import { Text } from 'domhandler';
import type { TextRange } from '../fast-lane/text.js';
import { lean, TEXT } from '../lean-node.js';
import { accessor } from './accessor.js';

/** A text node whose `data` is decoded when it is first read. It is for scripts and styles, which are large and seldom read. */
export class LazyText extends lean(Text) {
  #data: string | TextRange;

  constructor(range: TextRange) {
    super();
    this.#data = range;
    this.type = TEXT;
    this.parent = this.prev = this.next = null;
    Object.defineProperty(this, 'data', LazyText.#DATA);
  }

  static readonly #DATA = accessor<LazyText, string>(
    function () {
      return typeof this.#data === 'string' ? this.#data : (this.#data = this.#data.read());
    },
    function (data) {
      this.#data = data;
    },
  );
}
