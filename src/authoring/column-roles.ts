import type { Column } from '../common/table.js';
import type { ColumnShapes } from '../sources/shapes.js';

export interface SeenColumn extends Column {
  readonly shapes: ColumnShapes;
}

/** What a table's columns seem to be, by their names and the shapes of their values. */
export interface Roles {
  readonly offered: readonly SeenColumn[];
  /** They look personal, and are no key. */
  readonly leftOut: readonly SeenColumn[];
  readonly keys: readonly SeenColumn[];
  /** Snowflake's name for each key that has one. */
  readonly standardTypes: ReadonlyMap<SeenColumn, string>;
  /** The key that a threshold should count. */
  readonly entity: SeenColumn | undefined;
  readonly isPerson: boolean;
}

const PERSON = /\b(customer|user|household|person|people|member|patient|client|visitor|subscriber|pid|uid|e ?mail)/;
/** Not by their names a person, but as good as one. */
const PERSONS_THING = /\b(phone|mobile|device|cookie|card|loyalty|employee|student|guest|shopper|buyer|player)/;
const IDENTIFIER =
  /\b(ids?|uuid|guid|pid|uid|(customer|user|member)(id| no| number)|e ?mail( address)?|phone( number)?|mobile)$/;
const PERSONAL =
  /^name$|\b((first|last|full|sur|given|family|customer|user) ?name|address|street|dob|birth ?(date|day)?|ssn|passport|iban|password)\b/;
const NUMBERED = /\b(id|uuid|guid|key|no|nr|number|ref)$|^(order|invoice|basket|receipt|session|ticket)(id|no)?$/;

/** With this many repeats, a column's values do not each keep to one entity by chance. */
const CONVINCING_REPEATS = 30;

/** `CustomerID` is `customer id`. */
function words({ name }: Pick<Column, 'name'>): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[\W_]+/g, ' ')
    .trim()
    .toLowerCase();
}

function has({ shapes }: SeenColumn, shape: keyof ColumnShapes): boolean {
  return shapes[shape] > shapes.values / 2;
}

function isNested(column: SeenColumn): boolean {
  return /[\])]$/.test(column.type)
    ? !column.type.startsWith('DECIMAL') || column.type.endsWith(']')
    : has(column, 'json');
}

/** Snowflake's name for the identifier, where both the values and the name say which it is. */
function standardType(column: SeenColumn): string | undefined {
  if (has(column, 'email')) return 'email';
  if (has(column, 'ipAddress')) return 'ip_address';
  const what = /mail/.test(words(column)) ? 'email' : /phone|mobile/.test(words(column)) ? 'phone' : undefined;
  if (what && has(column, 'sha256Hex')) return `hashed_${what}_sha256`;
  return what && has(column, 'sha256Base64') ? `hashed_${what}_b64_encoded` : undefined;
}

function isIdentifier(column: SeenColumn): boolean {
  const shaped = (['email', 'ipAddress', 'sha256Hex', 'sha256Base64', 'uuid'] as const).some((it) => has(column, it));
  return !isNested(column) && (shaped || (IDENTIFIER.test(words(column)) && column.type !== 'BOOLEAN'));
}

/** A nested column is also judged by what is inside it, and by a name that would make a plain one a person's key. */
function isPersonal(column: SeenColumn): boolean {
  if (PERSONAL.test(words(column))) return true;
  if (!isNested(column)) return false;
  const namesPerson =
    (IDENTIFIER.test(words(column)) && PERSON.test(words(column))) || /mail|phone/.test(words(column));
  return namesPerson || column.shapes.personalField > 0;
}

/** Among persons the fewest, which protects most: a household before its members. */
function personOf(keys: readonly SeenColumn[]): SeenColumn | undefined {
  const persons = keys.filter((column) => PERSON.test(words(column)) || has(column, 'email'));
  const fullest = Math.max(...persons.map(({ shapes }) => shapes.values));
  return persons.filter(({ shapes }) => shapes.values >= fullest / 2).sort(byCount)[0];
}

function byCount(a: SeenColumn, b: SeenColumn): number {
  return a.shapes.distinct - b.shapes.distinct;
}

export function rolesOf(columns: readonly SeenColumn[]): Roles {
  const keys = columns.filter(isIdentifier);
  const leftOut = columns.filter((column) => !keys.includes(column) && isPersonal(column));
  const taken = new Set(columns.map((column) => column.name.toLowerCase()));
  const standardTypes = new Map<SeenColumn, string>();
  for (const key of keys) {
    const type = standardType(key);
    if (type === undefined || (taken.has(type) && key.name.toLowerCase() !== type)) continue;
    standardTypes.set(key, type);
    taken.add(type);
  }
  const theirs = keys.filter((key) => PERSONS_THING.test(words(key)) || has(key, 'ipAddress'));
  const person = personOf(keys) ?? theirs.toSorted(byCount)[0];
  const entity = person ?? keys.toSorted(byCount).at(-1);
  const offered = columns.filter((column) => !leftOut.includes(column));
  return { offered, leftOut, keys, standardTypes, entity, isPerson: person !== undefined };
}

/** The columns that would be owned keys if each of their values has one entity. In a small table any amount may. */
export function mayBeOwned({ offered, entity }: Roles): SeenColumn[] {
  return offered.filter((column) => {
    const { values, distinct } = column.shapes;
    if (column === entity || values === 0 || isNested(column) || /^(BOOL|DATE|TIME|INTERVAL)/.test(column.type))
      return false;
    const repeats =
      !/^(DOUBLE|FLOAT|DECIMAL)/.test(column.type) && values - distinct >= Math.max(CONVINCING_REPEATS, values / 3);
    return NUMBERED.test(words(column)) || has(column, 'uuid') || repeats;
  });
}
