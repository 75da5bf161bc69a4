/** Module state, to show that a scanned file and the app share one copy of it. */
export const stock = { count: 10 };

export interface Delivery {
  due: Date;
  /** @minimum 1 */
  boxes: number;
}
