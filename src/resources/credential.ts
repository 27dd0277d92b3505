import { closed, form, optional, text, type ValueOf } from '../common/fields.js';
import type { FieldDiagnostic } from '../common/field-diagnostic.js';

const MOMENT_PATTERN = '^\\d{4}-\\d{2}-\\d{2}(T\\d{2}:\\d{2}:\\d{2}(\\.\\d+)?(Z|[+-]\\d{2}:\\d{2}))?$';
const MOMENT = form(MOMENT_PATTERN, 'a date or a time with its zone, such as 2030-01-31 or 2030-01-31T12:00:00Z');

export const credentialSchema = closed('Lets the holder of a token act as this account.', {
  token_sha256: text('The SHA-256 of the token.', form('^[0-9a-f]{64}$', '64 lower-case hex digits')),
  expires_at: optional(text('When the token stops working. A date alone means its first moment, in UTC.', MOMENT)),
});

export type CredentialSpec = ValueOf<typeof credentialSchema>;

/** The milliseconds since 1970 of a date or of a time with its zone. Undefined for any other text. */
export function momentOf(written: string): number | undefined {
  const [time, day] = [Date.parse(written), written.slice(0, 10)];
  if (!new RegExp(MOMENT_PATTERN).test(written) || Number.isNaN(time)) return undefined;
  // Date.parse rolls 30 February over into March.
  return new Date(day).toISOString().startsWith(day) ? time : undefined;
}

export function checkCredential({ expires_at }: CredentialSpec): FieldDiagnostic[] {
  if (expires_at === undefined || momentOf(expires_at) !== undefined) return [];
  return [
    { path: ['expires_at'], message: `${expires_at} is not in the calendar`, remedy: `Write ${MOMENT['x-form']}.` },
  ];
}
