// What `npm run shop` runs: the demo shop at the address that the manual uses, until Ctrl-C.
import { CUSTOMER } from './account.js';
import { startShop } from './server.js';

const port = Number(process.env.PORT ?? 4000);
process.env.SHOP_PASSWORD ??= 'demo';

try {
  const shop = await startShop(port);
  console.log(`The demo shop is at ${shop.url}/catalogue. Press Ctrl-C to stop it.`);
  console.log(`Its customer is ${CUSTOMER}. The password is SHOP_PASSWORD, or "demo" if that is not set.`);
  // The shop does not keep the process alive by itself.
  setInterval(() => undefined, 3_600_000);
} catch (error) {
  console.error(`The demo shop could not start. Set PORT to use another port.\n${String(error)}`);
  process.exitCode = 1;
}
