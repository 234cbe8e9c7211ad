import { parseXml } from 'rxscrape';
import { worksItemByItem } from './item-by-item.js';
import { pageOf } from './support.js';

worksItemByItem({
  build: parseXml,
  inputs: {
    a: pageOf('<Link>a</Link>', 'application/rss+xml'),
    b: pageOf('<?xml version="1.0"?><Link>b</Link>'),
    x: pageOf('<!DOCTYPE html><p>Log in'),
  },
  show: (document) => document.selectOne('Link').text(),
  code: 'wrong-content-type',
});
