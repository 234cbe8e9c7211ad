/* global document */
const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [320, 58, 314, 10, 84];

function shape(tag, attributes, ...children) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** A price over time, in steps, with the spells out of stock shaded and the target dashed. */
export function chart(points, { below, label, time }) {
  const amounts = points.map(({ price }) => Number(price.amount));
  const range = below ? [...amounts, Number(below)] : amounts;
  const [low, high] = [Math.min(...range), Math.max(...range)];
  const [start, end] = [points[0].at, Math.max(Date.now(), points.at(-1).at + 1)];
  const x = (at = end) => LEFT + ((at - start) / (end - start)) * (RIGHT - LEFT);
  const y = (amount) => TOP + (high === low ? 0.5 : (high - amount) / (high - low)) * (BOTTOM - TOP);
  const text = (left, top, anchor, content) =>
    shape('text', { x: left, y: top, 'text-anchor': anchor }, content);
  const rule = (amount, name) => shape('path', { class: name, d: `M${LEFT} ${y(amount)}H${RIGHT}` });
  const steps = amounts.map((amount, index) => `V${y(amount)}H${x(points[index + 1]?.at)}`).join('');

  const shade = ({ at, availability }, index) =>
    availability === 'OutOfStock' || availability === 'Discontinued'
      ? shape('path', {
          class: 'sold-out',
          d: `M${x(at)} ${TOP}H${x(points[index + 1]?.at)}V${BOTTOM}H${x(at)}`,
        })
      : [];

  return shape(
    'svg',
    {
      viewBox: `0 0 ${WIDTH} 104`,
      role: 'img',
      'aria-label': `From ${label(Math.min(...amounts))} to ${label(Math.max(...amounts))}`,
    },
    ...points.flatMap(shade),
    ...[...new Set([low, high])].flatMap((amount) => [
      rule(amount, 'grid'),
      text(LEFT - 6, y(amount) + 3, 'end', label(amount)),
    ]),
    ...(below ? [rule(Number(below), 'target')] : []),
    shape('path', { class: 'line', d: `M${LEFT} ${y(amounts[0])}${steps}` }),
    shape('circle', { cx: RIGHT, cy: y(amounts.at(-1)), r: 3.5 }),
    text(LEFT, 102, 'start', time(start)),
    text(RIGHT, 102, 'end', time(end)),
  );
}
