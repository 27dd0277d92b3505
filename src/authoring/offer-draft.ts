import { Document, visit } from 'yaml';
import type { Column } from '../common/table.js';
import type { ColumnShapes } from '../sources/shapes.js';
import type { FileLocation } from '../resources/data-source.js';
import { API_VERSION } from '../resources/resource.js';

export interface SeenColumn extends Column {
  readonly shapes: ColumnShapes;
}

export interface Draft {
  readonly text: string;
  readonly joinKeys: readonly string[];
  readonly entityKey: string | undefined;
  readonly leftOut: readonly string[];
}

const PERSON = /\b(customer|user|household|person|people|member|patient|client|visitor|subscriber|pid|uid|e ?mail)/;
const IDENTIFIER =
  /\b(ids?|uuid|guid|pid|uid|(customer|user|member)(id| no| number)|e ?mail( address)?|phone( number)?|mobile)$/;
const PERSONAL =
  /^name$|\b((first|last|full|sur|given|family|customer|user) ?name|address|street|dob|birth ?(date|day)?|ssn|passport|iban|password)\b/;

/** `CustomerID` is `customer id`. */
function words({ name }: Column): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[\W_]+/g, ' ')
    .trim()
    .toLowerCase();
}

function has({ shapes }: SeenColumn, shape: keyof ColumnShapes): boolean {
  return shapes[shape] > shapes.values / 2;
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
  return shaped || (IDENTIFIER.test(words(column)) && column.type !== 'BOOLEAN');
}

/** A person before a thing. Among persons the fewest, which protects most: a household before its members. */
function entityOf(keys: readonly SeenColumn[]): SeenColumn | undefined {
  const persons = keys.filter((column) => PERSON.test(words(column)) || has(column, 'email'));
  const byCount = (a: SeenColumn, b: SeenColumn): number => a.shapes.distinct - b.shapes.distinct;
  const fullest = Math.max(...persons.map(({ shapes }) => shapes.values));
  return persons.filter(({ shapes }) => shapes.values >= fullest / 2).sort(byCount)[0] ?? keys.toSorted(byCount).at(-1);
}

/** A DataSource, its policies and a DataOffering, for a person to read and correct. `name` is a Kubernetes name. */
export function draftOffer(
  name: string,
  file: FileLocation,
  columns: readonly SeenColumn[],
  minGroupSize: number,
): Draft {
  const keys = columns.filter(isIdentifier);
  const leftOut = columns.filter((column) => !keys.includes(column) && PERSONAL.test(words(column)));
  const taken = new Set(columns.map((column) => column.name.toLowerCase()));
  const types = new Map<SeenColumn, string>();
  for (const key of keys) {
    const type = standardType(key);
    if (type === undefined || (taken.has(type) && key.name.toLowerCase() !== type)) continue;
    types.set(key, type);
    taken.add(type);
  }
  const settings = (column: SeenColumn): object =>
    types.has(column)
      ? { category: 'join_standard', column_type: types.get(column) }
      : { category: keys.includes(column) ? 'join_custom' : 'passthrough' };

  const entity = entityOf(keys);
  const id = name.replaceAll('-', '_');
  const resource = (kind: string, suffix: string, spec: object, comment: string): string => {
    const document = new Document(
      { apiVersion: API_VERSION, kind, metadata: { name: name + suffix }, spec },
      { version: '1.1' },
    );
    visit(document, { Map: (_, map) => void (map.flow = typeof map.get('category') === 'string') });
    document.commentBefore = comment.replace(/^/gm, ' ');
    return document.toString({ directives: false, lineWidth: 0 });
  };
  const threshold = { name: `${id}_min_group`, ...(entity && { entity_keys: [entity.name] }) };
  const exposed = (column: SeenColumn): string => types.get(column) ?? column.name;
  const dataset = {
    alias: id,
    data_object_fqn: id,
    allowed_analyses: 'template_and_freeform_sql',
    schema_and_template_policies: Object.fromEntries(
      columns.filter((it) => !leftOut.includes(it)).map((it) => [it.name, settings(it)]),
    ),
    freeform_sql_policies: {
      aggregation_policy: { ...threshold, ...(entity && { entity_keys: [exposed(entity)] }) },
      ...(keys.length > 0 && { join_policy: { name: `${id}_join`, columns: keys.map(exposed) } }),
    },
  };
  const counts = entity
    ? 'Check that entity_keys names the column that tells people apart.'
    : 'With no entity_keys it counts rows, not people.';
  const documents = [
    resource(
      'DataSource',
      '',
      { file, policies: { aggregation_policy: threshold } },
      `The threshold here also binds templates.\n${counts}`,
    ),
    resource(
      'DataPolicy',
      '-min-group',
      { aggregation: { min_group_size: minGroupSize } },
      'No answer describes fewer entities than this.',
    ),
    ...(keys.length > 0
      ? [
          resource(
            'DataPolicy',
            '-join',
            { join: { join_required: false } },
            'With true, a query must join this data to another on a join key.',
          ),
        ]
      : []),
    resource(
      'DataOffering',
      '',
      { version: 'V1', datasets: [dataset] },
      'Runners can use only the columns that are listed.',
    ),
  ];
  const names = (list: readonly Column[]): string[] => list.map((column) => column.name);
  return { text: documents.join('---\n'), joinKeys: names(keys), entityKey: entity?.name, leftOut: names(leftOut) };
}
