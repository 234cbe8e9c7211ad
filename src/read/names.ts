import type { Element } from 'domhandler';

const NAMING = ['class', 'id', 'data-testid', 'data-test', 'data-hook', 'data-price-type'];

/** An element's custom tag, classes, id and test id in kebab case, between spaces: `oldPrice` is ` old-price `. */
export function namesOf({ name, attribs }: Element): string {
  const custom = name.includes('-') ? name : '';
  const names = [custom, ...NAMING.map((key) => attribs[key])].join(' ');
  const parts = names.slice(0, 500).replace(/([a-z])([A-Z])/g, '$1-$2');
  return ` ${parts.toLowerCase().replace(/[^a-z\d\s]+/g, '-')} `;
}
