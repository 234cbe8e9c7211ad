import { text } from 'rxscrape';

export default { name: text('h1') };
