import type { Product } from './products.js';

export const escape = (text: string): string =>
  text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const euros = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });

export const layout = (title: string, main: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${escape(title)} · Pot &amp; Kettle</title>
<link rel="alternate" type="application/rss+xml" href="/feed.xml">
<header><a href="/catalogue">Pot &amp; Kettle</a></header>
<main>${main}</main>`;

const card = ({ id, name, stars, tags }: Product, cents: number): string => `
<article class="product">
  <h2><a href="/products/${id}">${escape(name)}</a></h2>
  <p class="price">${euros.format(cents / 100)}
  ${stars ? `<p class="stars">${stars} stars` : ''}
  <ul>${tags.map((tag) => `<li class="tag">${tag}`).join('')}</ul>
</article>`;

export function cataloguePage(
  shown: Product[],
  priceOf: (product: Product) => number,
  nextPage?: number,
): string {
  const next = nextPage ? `<a rel="next" href="?page=${nextPage}">Next</a>` : '';
  return layout('Catalogue', shown.map((product) => card(product, priceOf(product))).join('') + next);
}

const tile = ({ id, name, stars, tags }: Product, cents: number): string => `
<li class="css-1q7x2k Tile_tile__x8K2q">
  <div class="flex gap-2">${tags.map((tag) => `<span class="Tile_chip__9fQ1z">${tag}</span>`).join('')}</div>
  <a class="css-9z1k4m" href="/products/${id}"><span data-testid="name">${escape(name)}</span></a>
  ${stars ? `<div class="css-7h2p0d">Rating: <b>${stars}</b> of 5</div>` : ''}
  <div class="mt-2"><s>${euros.format(cents / 80)}</s> <span class="Tile_amount__Zk31p">${euros.format(cents / 100)}</span></div>
</li>`;

/** The same catalogue after a redesign, with no tag or class of the old one. */
export const redesignedPage: typeof cataloguePage = (shown, priceOf, nextPage) => {
  const tiles = shown.map((product) => tile(product, priceOf(product)));
  const next = nextPage ? `<a href="?page=${nextPage}" aria-label="Next page">→</a>` : '';
  return layout('Catalogue', `<ul class="grid">${tiles.join('')}</ul>${next}`);
};

const details = ({ id, name, department, grams }: Product): string => `
<img class="photo" src="/photos/${id}" alt="${escape(name)}">
<div class="desc">
  <p>A favourite of our <em>${department}</em> department. Part AB-${grams + 1000}.</p>
  <ul><li>Wash it <strong>by hand</strong><li>Dry it at once</ul>
</div>
<table><tr><th>Boxed weight<td>${grams + 150} g<tr><th>Weight<td>${grams} g</table>`;

export const photo = ({ name }: Product): string =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="240" height="120"><text x="10" y="64">${escape(name)}</text></svg>`;

/** The catalogue as an app, which is empty until its script has run, and loads more at the bottom or at a click. */
export const appPage = layout(
  'Catalogue',
  `<style>article { height: 400px }</style>
<div id="list"></div>
<button class="more">Load more</button>
<script type="module">
  const button = document.querySelector('button');
  let after = '';
  async function loadMore() {
    if (button.disabled) return;
    button.disabled = true;
    const { items, meta } = await (await fetch('/api/products?after=' + after)).json();
    for (const { name } of items) {
      const card = document.querySelector('#list').appendChild(document.createElement('article'));
      card.className = 'product';
      card.appendChild(document.createElement('h2')).textContent = name;
    }
    after = meta.next;
    button.disabled = !after;
  }
  button.onclick = loadMore;
  onscroll = () => innerHeight + scrollY > document.body.offsetHeight - 100 && loadMore();
  loadMore();
</script>`,
);

export function productPage(product: Product, cents: number, inStock = true): string {
  const { id, name, department } = product;
  const offers = {
    '@type': 'Offer',
    price: (cents / 100).toFixed(2),
    priceCurrency: 'EUR',
    availability: `https://schema.org/${inStock ? 'InStock' : 'OutOfStock'}`,
  };
  const data = { '@context': 'https://schema.org', '@type': 'Product', name, sku: id, offers };
  return layout(
    name,
    `<nav aria-label="Breadcrumb"><a href="/catalogue">Shop</a> › <a href="/catalogue">${department}</a> › ${escape(name)}</nav>
<h1>${escape(name)}</h1>
<p class="price">${euros.format(cents / 100)}</p>
${inStock ? '<button>Add to basket</button>' : '<p>Sold out</p>'}${details(product)}
<script type="application/ld+json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`,
  );
}

export function feed(shown: Product[], origin: string): string {
  const item = ({ id, name }: Product, day: number) =>
    `<item><title>${escape(name)}</title><link>${origin}/products/${id}</link><pubDate>${new Date(Date.UTC(2026, 0, 20 - day)).toUTCString()}</pubDate></item>`;
  return `<?xml version="1.0"?><rss version="2.0"><channel><title>New at Pot &amp; Kettle</title>${shown.map(item).join('')}</channel></rss>`;
}

export function sitemap(shown: Product[], origin: string): string {
  const entries = shown.map(({ id }) => `<url><loc>${origin}/products/${id}</loc></url>`);
  return `<?xml version="1.0"?><urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">${entries.join('')}</urlset>`;
}
