// Words in a class or an id that suggest a role. None of them decides it: see `evidence.ts`.

const anyName = (lines: string): RegExp =>
  new RegExp(`[- ](?:${lines.trim().split(/\s+/).join('|')})s?(?![a-z])`);

export const CONSENT = anyName(`
  consent
  cookie
  gdpr
`);

export const COMMENTS = anyName(`
  comment
  commentlist
  disqus
  kommentare?
  replies
  respond
`);

/** Text for screen readers alone. */
export const UNSEEN = anyName(`
  screen-reader-text
  sr-only
  visually-?hidden
`);

export const CONTENTS = anyName(`
  table-of-content
  toc
  toctree
`);

export const LAYOUT = anyName(`
  ad
  advert
  advertisement
  breadcrumb
  copyright
  editsection
  facet
  filter
  footer
  megamenu
  menu
  modal
  nav
  nav(?:bar|footer|header|link|path)
  navigation
  newsletter
  outbrain
  pager
  pagination
  popup
  printfooter
  recommendation
  recommended
  related
  share
  sharedaddy
  sharing
  sidebar
  signature
  signup
  social
  sponsor(?:ed)?
  subscribe
  subscription
  taboola
  toolbar
`);

export const EXTRA = anyName(`
  author
  banner
  bio
  btn
  button
  byline
  caption
  credit
  cta
  disclaimer
  legend
  meta
  popular
  print
  promo
  rss
  tag
  trending
  widget
`);

export const TEASER = anyName(`
  teaser
`);

export const PROMOTION = anyName(`
  carousel
  cross-?sell
  recently
  review
  shipping
  similar
  swiper
  testimonial
  up-?sell
`);
