import { defineNavaiFunction } from 'nestjs-navai';
import { z } from 'zod';
import { inEuros, PRICES, PRODUCTS } from '../../catalog/products.js';

/** List the products and their prices. */
export function listMenu(): string[] {
  return PRODUCTS.map((product) => `${product} ${inEuros(PRICES[product])}`);
}

export const quotePrice = defineNavaiFunction(
  {
    description: 'Tell what a number of one product would cost.',
    inputSchema: z.object({
      product: z.enum(PRODUCTS),
      quantity: z.int().min(1).max(20).default(1).describe('How many.'),
    }),
  },
  ({ product, quantity }) => inEuros(PRICES[product] * quantity),
);
