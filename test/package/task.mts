import { text } from 'rxscrape/parse';

export default { name: text('h1') };
