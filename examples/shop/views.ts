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

export function productPage({ id, name, department }: Product, cents: number, inStock = true): string {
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
${inStock ? '<button>Add to basket</button>' : '<p>Sold out</p>'}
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
