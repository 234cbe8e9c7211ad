/* global document, EventSource */
import { chart } from './chart.js';

const STOCK = {
  InStock: 'In stock',
  OutOfStock: 'Sold out',
  PreOrder: 'Pre-order',
  BackOrder: 'On back order',
  Discontinued: 'Discontinued',
};

/** Children that are strings become text nodes, so nothing scraped is ever read as HTML. */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

const money = ({ amount, currency, symbol = '' }) =>
  currency
    ? new Intl.NumberFormat(undefined, { style: 'currency', currency }).format(amount)
    : symbol + amount;

function time(at) {
  const date = new Date(at);
  const isToday = date.toDateString() === new Date().toDateString();
  return isToday
    ? date.toLocaleTimeString()
    : date.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

function move(price, points) {
  const before = points.findLast((point) => Number(point.price.amount) !== Number(price.amount))?.price;
  if (!before || Number(before.amount) === 0) return undefined;
  const percent = (price.amount / before.amount - 1) * 100;
  const text = `${percent < 0 ? '▼' : '▲'} ${Math.abs(percent).toFixed(1)}% from ${money(before)}`;
  return element('span', { className: `move ${percent < 0 ? 'down' : 'up'}` }, text);
}

function card({ id, name, url, below, points }) {
  const { price, availability } = points.at(-1) ?? {};
  const priced = points.filter((point) => point.price && point.price.currency === price?.currency);
  const title = /^https?:/i.test(url) ? element('a', { href: url, rel: 'noreferrer' }, name) : name;
  const label = (amount) => money({ ...price, amount });
  return element(
    'article',
    { id: `watch-${id}` },
    element(
      'header',
      {},
      element('h2', {}, title),
      availability && element('span', { className: `stock ${availability}` }, STOCK[availability]),
    ),
    element(
      'p',
      {},
      element('strong', { className: 'price' }, price ? money(price) : 'No price yet'),
      price && move(price, priced),
    ),
    price && chart(priced, { below, label, time }),
  );
}

function notices(list, products) {
  const nameOf = (id) => products.find((product) => product.id === id)?.name ?? id;
  const row = ({ id, at, text }) =>
    element(
      'li',
      {},
      element('time', {}, time(at)),
      element('div', {}, element('b', {}, nameOf(id)), ' ', text),
    );
  return list.length > 0 ? list.map(row) : [element('li', { className: 'none' }, 'None so far')];
}

const byId = (id) => document.getElementById(id);
const showLink = (textContent, className) => Object.assign(byId('link'), { textContent, className });

const events = new EventSource('/events');
events.onerror = () => showLink('Disconnected', 'lost');
events.onmessage = ({ data }) => {
  const { products, alerts, failures } = JSON.parse(data);
  showLink('Live', 'live');
  byId('products').replaceChildren(...products.map(card));
  byId('alerts').replaceChildren(...notices(alerts, products));
  byId('failures').replaceChildren(...notices(failures, products));
};
