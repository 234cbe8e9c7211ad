import { Element, Text, type Node } from 'domhandler';

/** A base class that has the members of `prototype`, and a constructor that does nothing. */
export function baseWith<Instance>(prototype: Instance): new () => Instance {
  function Base(): void {
    // A subclass sets the fields.
  }
  Base.prototype = prototype;
  return Base as unknown as new () => Instance;
}

/**
 * A domhandler class without its constructor, which serves so many kinds of node that V8 cannot optimise it.
 * Source positions are nearly always empty, so they stay on the prototype.
 */
export const lean = <Instance extends Node>({ prototype }: { prototype: Instance }): new () => Instance =>
  baseWith(Object.assign(Object.create(prototype) as Instance, { startIndex: null, endIndex: null }));

export const TEXT = new Text('').type;
const typeFor = (name: string): Element['type'] => new Element(name, {}).type;
const SCRIPT = typeFor('script');
const STYLE = typeFor('style');
const TAG = typeFor('p');

/** The `type` that domhandler gives an element of this name. */
export const elementType = (name: string): Element['type'] =>
  name === 'script' ? SCRIPT : name === 'style' ? STYLE : TAG;

/** A domhandler text node that is quick to make. */
export class LeanText extends lean(Text) {
  constructor(data: string) {
    super();
    this.type = TEXT;
    this.parent = this.prev = this.next = null;
    this.data = data;
  }
}
