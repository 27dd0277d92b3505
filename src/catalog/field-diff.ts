import { canonicalJson } from '../common/canonical-json.js';
import { isRecord, keyBy, paired } from '../common/collections.js';

/** One field that differs. A side that lacks the field is left out. */
export interface FieldChange {
  /** Such as `spec.datasets[customers].allowed_analyses`. */
  readonly path: string;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** The fields by which a list's items are told apart, so that one inserted item does not shift the rest. */
const LABELS = ['alias', 'runner', 'id', 'name'];

function labelled(items: readonly unknown[], label: string): Map<string, unknown> | undefined {
  const byLabel = keyBy(items, (item) => (isRecord(item) && typeof item[label] === 'string' ? item[label] : ''));
  return byLabel.size === items.length && !byLabel.has('') ? byLabel : undefined;
}

function partsOf(before: unknown, after: unknown, path: string): FieldChange[] {
  const within = (was: Map<string, unknown>, is: Map<string, unknown>, step: (key: string) => string): FieldChange[] =>
    [...paired(was, is)].flatMap(([key, a, b]) => fieldChanges(a, b, path + step(key)));
  if (isRecord(before) && isRecord(after)) {
    return within(new Map(Object.entries(before)), new Map(Object.entries(after)), (key) => (path ? `.${key}` : key));
  }
  if (!Array.isArray(before) || !Array.isArray(after)) return [];
  for (const label of LABELS) {
    const [was, is] = [labelled(before, label), labelled(after, label)];
    if (was && is) return within(was, is, (key) => `[${key}]`);
  }
  return [];
}

/** The smallest fields in which two values differ. Where only a list's order does, it is the list. Keys have no order. */
export function fieldChanges(before: unknown, after: unknown, path = ''): FieldChange[] {
  if (
    before === after ||
    (before !== undefined && after !== undefined && canonicalJson(before) === canonicalJson(after))
  )
    return [];
  const parts = partsOf(before, after, path);
  if (parts.length > 0) return parts;
  return [{ path, ...(before !== undefined && { before }), ...(after !== undefined && { after }) }];
}
