export class Delivery {
  /**
   * Tell how many minutes a delivery takes.
   * @param distanceKm How far the customer is from the shop. @minimum 0
   */
  estimateMinutes(distanceKm: number): number {
    return Math.round(10 + 4 * distanceKm);
  }
}
