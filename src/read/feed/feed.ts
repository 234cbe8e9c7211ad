/** An RSS, Atom or JSON feed. Properties that the feed does not state are omitted, and every URL is absolute. */
export interface Feed {
  format: 'rss' | 'atom' | 'json';
  title?: string;
  /** Plain text. */
  description?: string;
  /** The site that the feed belongs to. */
  link?: string;
  /** The feed's page of older items. */
  next?: string;
  language?: string;
  image?: string;
  /** Those of the whole feed, as a podcast has. */
  categories?: string[];
  updated?: Date;
  /** In the feed's own order. */
  items: FeedItem[];
}

/** One post, story or episode of a {@link Feed}. */
export interface FeedItem {
  /** The publisher's permanent identifier for the item. */
  id?: string;
  title?: string;
  link?: string;
  published?: Date;
  updated?: Date;
  /** Plain text. */
  summary?: string;
  /** Sanitised HTML: the full text, or else the summary. */
  content?: string;
  image?: string;
  authors: string[];
  categories: string[];
  /** Attached files, such as the audio of a podcast. */
  enclosures: { url: string; type?: string; bytes?: number }[];
}
