import fc from 'fast-check';
import { collaboration, doc, membership, template } from '../support/resources.js';

/* Rooms of two datasets, `a` and `b`, drawn as flat records so that an edit is a new value for a key or two. */

const rows = Array.from({ length: 12 }, (_, i) => `${i + 1},${['Oslo', 'Rome'][i % 2]},${100 + i}\n`).join('');
export const DATA = { 'own/a.csv': `id,city,pay\n${rows}`, 'own/b.csv': `id,city,pay\n${rows}` };

const COLUMNS = ['id', 'city', 'pay'];
const sometimes = (...values) => fc.oneof({ weight: 2, arbitrary: fc.constant(null) }, fc.constantFrom(...values));
const rarely = fc.constantFrom(false, false, false, true);

const LAYER = {
  crowd: sometimes(2, 3, 7),
  strict: rarely,
  keys: fc.constantFrom([], ['id'], ['id'], ['id', 'city']),
  exempt: rarely,
  join: rarely,
  joinKeys: fc.constantFrom([], ['id'], ['id', 'city']),
  masked: sometimes(...COLUMNS),
  mask: fc.constantFrom('NULL', 'val'),
  denied: sometimes(...COLUMNS),
  enforcement: fc.constantFrom('fail', 'nullify'),
  filter: sometimes('id', 'pay'),
};
const DATASET = {
  listed: rarely.map((one) => !one),
  freeform: rarely.map((one) => !one),
  hidden: sometimes(...COLUMNS),
  source: fc.constantFrom('own', 'own', 'own', 'a'),
};
const prefixed = (prefix, parts) => Object.entries(parts).map(([key, value]) => [`${prefix}.${key}`, value]);
const PARTS = Object.fromEntries([
  ['template', fc.boolean()],
  ...['a', 'b'].flatMap((name) => [
    ...prefixed(name, DATASET),
    ...['source', 'offering'].flatMap((layer) => prefixed(`${name}.${layer}`, LAYER)),
  ]),
]);

/** Each starts with all of its views and few of its policies, so that edits have something to narrow. */
export const world = fc
  .tuple(
    fc.record(PARTS),
    fc.subarray(
      Object.keys(PARTS).filter((key) => /(crowd|join|denied|hidden)$/.test(key)),
      { minLength: 7 },
    ),
  )
  .map(([drawn, lifted]) => ({
    ...drawn,
    ...Object.fromEntries(['a.listed', 'b.listed', 'a.freeform', 'b.freeform'].map((key) => [key, true])),
    ...Object.fromEntries(lifted.map((key) => [key, false])),
  }));

/** Both datasets whole, and under no policy. */
export const OPEN = {
  ...Object.fromEntries(
    Object.keys(PARTS).map((key) => [key, /[kK]eys$/.test(key) ? [] : /(listed|freeform)$/.test(key)]),
  ),
  'a.source': 'own',
  'b.source': 'own',
};

export const edit = fc
  .array(
    fc.oneof(
      ...Object.entries(PARTS).map(([key, value]) => ({
        weight: /(crowd|hidden|denied|masked)$/.test(key) ? 4 : 1,
        arbitrary: value.map((one) => [key, one]),
      })),
    ),
    { minLength: 1, maxLength: 3 },
  )
  .map(Object.fromEntries);

function layerOf(drawn, prefix, columns) {
  const get = (key) => drawn[`${prefix}.${key}`];
  const known = (names) => names.filter((name) => columns.includes(name));
  const policies = [];
  const named = (block, settings, more = {}) => {
    const name = `${prefix}_${block}`.replace('.', '_');
    policies.push(doc('DataPolicy', name.replaceAll('_', '-'), { [block]: settings, ...more }));
    return { name };
  };
  const listing = (field, names) => (known(names).length > 0 ? { [field]: known(names) } : {});
  const bindings = {};
  if (get('crowd')) {
    const exempt = get('exempt') ? { exempt_accounts: ['run'] } : {};
    const policy = named('aggregation', { min_group_size: get('crowd'), strict: get('strict') }, exempt);
    bindings.aggregation_policy = { ...policy, ...listing('entity_keys', get('keys')) };
  }
  bindings.join_policy = { ...named('join', { join_required: get('join') }), ...listing('columns', get('joinKeys')) };
  if (columns.includes(get('masked'))) {
    bindings.masking_policies = [{ ...named('masking', { body: get('mask') }), columns: [get('masked')] }];
  }
  if (columns.includes(get('denied'))) {
    const policy = named('projection', { allow: false, enforcement: get('enforcement') });
    bindings.projection_policies = [{ ...policy, columns: [get('denied')] }];
  }
  if (columns.includes(get('filter'))) {
    bindings.row_access_policy = {
      ...named('row_access', { arguments: ['x'], body: 'x % 3 > 0' }),
      columns: [get('filter')],
    };
  }
  return { policies, bindings };
}

function datasetOf(drawn, name) {
  const columns = COLUMNS.filter((column) => column !== drawn[`${name}.hidden`]);
  const [below, above] = [layerOf(drawn, `${name}.source`, COLUMNS), layerOf(drawn, `${name}.offering`, columns)];
  const dataset = {
    alias: name,
    data_object_fqn: drawn[`${name}.source`] === 'own' ? name : 'a',
    allowed_analyses: drawn[`${name}.freeform`] ? 'template_and_freeform_sql' : 'template_only',
    schema_and_template_policies: Object.fromEntries(columns.map((column) => [column, { category: 'passthrough' }])),
    freeform_sql_policies: above.bindings,
  };
  return [
    ...[...below.policies, ...above.policies],
    doc('DataSource', name, { file: { path: `${name}.csv` }, policies: below.bindings }),
    doc('DataOffering', name, { version: 'V1', datasets: [dataset] }),
  ];
}

export function resourcesOf(drawn) {
  const own = ['a', 'b'].filter((name) => drawn[`${name}.listed`]).map((name) => `${name}_V1`);
  const room = collaboration('own', { run: { own, templates: drawn.template ? ['cities_V1'] : [] } });
  return {
    own: [...datasetOf(drawn, 'a'), ...datasetOf(drawn, 'b'), template('cities', 'DISTINCT city'), room],
    run: [membership('own')],
  };
}

/** None has a `*` in a UNION: any removed column can make the two sides fit, which shows nothing new. */
const SHAPES = [
  'SELECT * FROM $x',
  'SELECT city FROM $x',
  'SELECT pay + 1 FROM $x WHERE id = 3',
  'SELECT COUNT(*) FROM $x',
  'SELECT COUNT(*) FROM $x WHERE id = 3',
  'SELECT DISTINCT city FROM $x',
  'SELECT city, SUM(pay) FROM $x GROUP BY city',
  'SELECT id, COUNT(*) FROM $x GROUP BY id',
  'SELECT MAX(pay) FROM $x',
  'SELECT SUM(pay * 2), COUNT(id + 1) FROM $x',
  'SELECT * FROM (SELECT id, COUNT(*) FROM $x GROUP BY id)',
  'SELECT * FROM (SELECT id, city, COUNT(*) FROM $x GROUP BY id, city)',
  'SELECT most, COUNT(*) FROM (SELECT id, MAX(pay) AS most FROM $x GROUP BY id) GROUP BY most',
  'SELECT n FROM (SELECT x.id, COUNT(*) AS n FROM $x x JOIN $y y ON x.id = y.id GROUP BY x.id)',
  'SELECT COUNT(*) FROM $x JOIN $y USING (id)',
  'SELECT COUNT(*) FROM $x JOIN $y USING (pay)',
  'SELECT COUNT(*) FROM $x NATURAL JOIN $y',
  'SELECT city, COUNT(*) FROM $x x JOIN $y y ON x.id = y.id GROUP BY city',
  'SELECT x.city, y.pay FROM $y y LEFT JOIN $x x ON x.id = y.id',
  'SELECT COUNT(*) FROM $x x, $y y WHERE x.id = y.id',
  'SELECT COUNT(*) FROM $x WHERE id IN (SELECT id FROM $y)',
  'SELECT COUNT(*) FROM (SELECT city FROM $x UNION ALL SELECT city FROM $y)',
  'SELECT COUNT(*) FROM (SELECT * FROM $x LIMIT 5)',
  'SELECT COUNT(*) FROM (SELECT rank() OVER (ORDER BY pay) FROM $x)',
  'own.$x_V1.$x',
];

/** One that starts with `own.` is a run of the template on that view. */
export const QUERIES = SHAPES.flatMap((shape) =>
  ['ab', 'ba'].map(([x, y]) => shape.replaceAll('$x', x).replaceAll('$y', y)),
);
