import type { NavaiFunctionContext } from 'nestjs-navai';
import type { User } from '../../auth/user.js';

export const shop = {
  /** Tell when the shop is open. */
  openingHours: (): string => 'Every day from 8:00 to 18:00.',
  /** Greet the caller by name. */
  greet: (context: NavaiFunctionContext<{ user: User }>): string => `Welcome, ${context.req.user.name}.`,
};
