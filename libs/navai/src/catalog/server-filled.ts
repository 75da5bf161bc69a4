// Which parameters a caller should not, or must not, be left to fill.
import { normalizeName } from '../protocol/names.js';
import { EMITTED_TYPES, isTyped } from '../schema/json-schema.js';
import { isUserClass } from '../schema/schema.compiler.js';
import { callerSlots, type Slot } from './slots.js';

const WHO = '(current|acting|auth|authenticated|logged_in|signed_in|requesting)';
const IDENTITY = new RegExp(
  `^(${WHO}_)?((user|tenant|workspace|actor|principal|viewer|(user|jwt)_(jwt_)?payload)(_(id|uuid))?|` +
    '(org|organi[sz]ation|account|company|team|owner|author|creator)_(id|uuid))$',
);
const CONTEXT_PATTERN = /^\{(signal|callId|progress)(, (signal|callId|progress))*\}$/;

const FROM_SERVER = 'Fill it with @NavaiContext((context) => context.req.user.id) or a custom decorator';

const isIdentity = ({ name }: Slot): boolean => name !== undefined && IDENTITY.test(normalizeName(name));

function couldBeContext(slot: Slot): boolean {
  const { label, hasDefault, type, generated, notContext } = slot;
  if (CONTEXT_PATTERN.test(label)) return true;
  if (notContext || hasDefault || EMITTED_TYPES.has(type) || type === BigInt || type === Symbol) return false;
  return !(generated && isTyped(generated.schema)) && !(isUserClass(type) && isIdentity(slot));
}

/** After a leading DTO or schema, the caller fills only what is marked for them, and further DTOs. */
export function reserveAfterInput(slots: Slot[], warn: (message: string) => void): void {
  const [, ...later] = callerSlots(slots);
  for (const slot of later) {
    if (slot.mark || (slot.rules && !isIdentity(slot))) continue;
    const hasContext = slots.some(({ role }) => role === 'context');
    const isContext = slot === later[0] && !hasContext && couldBeContext(slot);
    slot.role = isContext ? 'context' : 'empty';
    if (slot.hasDefault || CONTEXT_PATTERN.test(slot.label)) continue;

    const ways = `${FROM_SERVER}, give it to the caller with @NavaiParam(), or give it a default.`;
    if (isContext) {
      warn(
        `"${slot.label}" gets the context only because it follows the input. If that is meant, mark it @NavaiContext(). Otherwise: ${ways}`,
      );
    } else if (!isIdentity(slot)) {
      warn(`"${slot.label}" follows the input, so it stays undefined. ${ways}`);
    } else {
      const message = `nothing fills "${slot.label}", and an identity that is left empty can switch a permission filter off. ${ways}`;
      // Behind the context it has always been empty, and the app may count on that.
      if (!hasContext || slot.rules) throw new Error(message);
      warn(message);
    }
  }
}

export function warnOfIdentities(slots: Slot[], warn: (message: string) => void): void {
  for (const { label } of callerSlots(slots).filter((slot) => isIdentity(slot) && !slot.mark)) {
    warn(
      `the caller chooses "${label}", and so may act as anyone. ${FROM_SERVER}, or mark it @NavaiParam() if that is meant.`,
    );
  }
}
