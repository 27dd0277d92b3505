import { distance } from 'fastest-levenshtein';

/** Names and ids match in any letter case: compare, and key maps by, their folded form. */
export function fold(name: string): string {
  return name.toLowerCase();
}

export function sameName(a: string, b: string): boolean {
  return fold(a) === fold(b);
}

/** The account that a spec means: `ACME.DATA_TEAM` is `acme-data-team`. */
export function accountName(written: string): string {
  return fold(written).replace(/[._]/g, '-');
}

/** Whether two names differ only in that two neighbouring letters have changed places, which is one slip of the hand. */
function isTransposition(a: string, b: string): boolean {
  if (a.length !== b.length) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at + 1 < a.length && a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}

/** The candidate that `name` is most likely a misspelling of. Pass only candidates that the reader may see. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const apart = isTransposition(fold(name), fold(candidate)) ? 1 : distance(fold(name), fold(candidate));
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** `a, b, c and 4 more`, for a message. */
export function listed(names: readonly string[], most = 12): string {
  const rest = names.length - most;
  return rest > 0 ? `${names.slice(0, most).join(', ')} and ${rest} more` : names.join(', ');
}
