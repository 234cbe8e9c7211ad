export interface Product {
  id: string;
  name: string;
  department: string;
  /** In cents. A product with several steps through them, one for each visit to its page. */
  prices: number[];
  /** The steps at which it is sold out. */
  soldOutAt?: number[];
  /** The steps at which its page is a maintenance notice. */
  closedAt?: number[];
  grams: number;
  stars?: number;
  tags: string[];
}

export const products: Product[] = [
  {
    id: 'kettle',
    name: 'Copper kettle',
    department: 'Kitchen',
    grams: 1200,
    prices: [3490, 3490, 3490, 2790, 2790, 3190],
    stars: 4.5,
    tags: ['copper', 'hob'],
  },
  {
    id: 'grinder',
    name: 'Burr grinder',
    department: 'Coffee',
    grams: 650,
    prices: [8900, 8900, 8900, 8900, 8600, 8400, 8400, 7900, 7900, 8200, 9200],
    stars: 4.8,
    tags: ['manual'],
  },
  {
    id: 'espresso',
    name: 'Lever espresso machine',
    department: 'Coffee',
    grams: 9400,
    prices: [124900, 124900, 124900, 124900, 124900, 129900, 129900, 119900, 109900],
    stars: 4.9,
    tags: ['brass', 'manual'],
  },
  {
    id: 'teapot',
    name: 'Cast-iron teapot',
    department: 'Tea',
    grams: 1500,
    prices: [4250, 4250, 4250, 4250, 4250, 4250, 4500, 4500],
    soldOutAt: [4, 5],
    tags: [],
  },
  {
    id: 'cups',
    name: 'Café cups & saucers',
    department: 'Coffee',
    grams: 980,
    prices: [1875],
    stars: 4.1,
    tags: ['set'],
  },
  {
    id: 'scale',
    name: 'Kitchen scale',
    department: 'Kitchen',
    grams: 420,
    prices: [2400, 2400, 2400, 2400, 2400, 2400, 2400, 2400, 2250, 2250, 2250, 2250, 2400],
    closedAt: [5],
    stars: 3.9,
    tags: ['digital'],
  },
  { id: 'whisk', name: 'Bamboo whisk', department: 'Tea', grams: 35, prices: [999], tags: ['matcha'] },
  {
    id: 'pan',
    name: 'Crêpe pan',
    department: 'Kitchen',
    grams: 1100,
    prices: [3100],
    stars: 4.4,
    tags: ['hob'],
  },
];
