export { compareMoney, subtractMoney, type Money } from './price/money.js';
export { readPrice, type PriceOptions } from './price/read-price.js';
