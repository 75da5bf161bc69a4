/** What the server writes into the page. Links are relative to the page, and absent for a route that is off. */
export interface PageConfig {
  list?: string;
  execute?: string;
  clientSecret?: string;
  speech?: string;
  signIn?: string;
  sdk: string;
}
