import fc from 'fast-check';

const tags =
  'a p b div li ul dd dl h1 table caption tr td button select option form svg math mtext mglyph foreignObject ' +
  'style script noscript template textarea title xmp iframe object marquee section';

/** Soup of the tags and payloads that make a parser read markup differently the second time. */
export const hostileHtml = fc
  .array(
    fc.constantFrom(
      ...tags.split(' ').flatMap((tag) => [`<${tag}>`, `<${tag}>`, `</${tag}>`]),
      ...[
        '<img src=x onerror=hit()>',
        '<a href="javascript:hit()">',
        '<svg onload=hit()>',
        '<base href=//b.example>',
      ],
      ...['<p title="</noscript></style><img src=x onerror=hit()>">', '&lt;script&gt;hit()&lt;/script&gt;'],
      ...['<!--', '-->', '<![CDATA[', ']]>', '"', '\0', 'hit()'],
    ),
    { maxLength: 25, size: 'max' },
  )
  .map((parts) => parts.join(''));
