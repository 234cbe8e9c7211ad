// The task of examples/workers.ts: what each thread reads from a product page.
import { price, readBreadcrumbs, text } from 'rxscrape/parse';

export default { name: text('h1'), price: price('.price'), breadcrumbs: readBreadcrumbs };
