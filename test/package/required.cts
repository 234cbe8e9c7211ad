// TypeScript turns these imports into require().
import { map } from 'rxjs';
import { createSession, parseHtml, text } from 'rxscrape';

createSession()
  .request(process.argv[2] ?? '')
  .pipe(parseHtml(), map(text('h1')))
  .subscribe(console.log);
