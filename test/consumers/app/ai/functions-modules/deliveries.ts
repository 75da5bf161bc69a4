import type { Delivery } from '../../stock.js';

/** Announce a delivery. */
export function announce(dock: number, { due, boxes }: Delivery): string {
  return `${boxes} boxes at dock ${dock} in ${due.getUTCFullYear()}`;
}
