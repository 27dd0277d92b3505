/** What the policies mean, row by row, with no SQL and nothing from src/. A row's `who` holds its entity for each reference. */
import { callsOf } from './draw.js';

export function read({ rows, layers }, name) {
  const references = layers.flatMap(({ aggregation }, depth) =>
    aggregation ? [{ ...aggregation, id: `${name}${depth}` }] : [],
  );
  const entityOf = (row, index, { entityKeys }) => {
    if (entityKeys.length === 0) return index;
    return entityKeys.some((key) => row[key] === null) ? undefined : entityKeys.map((key) => row[key]).join();
  };
  let visible = rows.map((row, index) => ({
    ...row,
    who: Object.fromEntries(references.map((it) => [it.id, entityOf(row, index, it)])),
  }));
  for (const { rowAccess, mask } of layers) {
    if (rowAccess) visible = visible.filter(rowAccess.keeps);
    if (mask) visible = visible.map((row) => ({ ...row, [mask.rule.column]: mask.value(row) }));
  }
  return { rows: visible, references };
}

function join(left, right, type) {
  const matches = (l, r) => l.e !== null && l.e === r.e;
  const pair = (l, r) => ({ e: l?.e ?? null, x: l?.x ?? null, g: r?.g ?? null, who: { ...l?.who, ...r?.who } });
  const rows = left.flatMap((l) => right.filter((r) => matches(l, r)).map((r) => pair(l, r)));
  if (type === 'LEFT' || type === 'FULL')
    rows.push(...left.filter((l) => !right.some((r) => matches(l, r))).map((l) => pair(l, undefined)));
  if (type === 'RIGHT' || type === 'FULL')
    rows.push(...right.filter((r) => !left.some((l) => matches(l, r))).map((r) => pair(undefined, r)));
  return rows;
}

function groupsOf(rows, keys) {
  const groups = new Map();
  for (const row of rows) {
    const key = JSON.stringify(keys.map(({ of }) => of(row)));
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  return [...groups].map(([key, members]) => ({ key: JSON.parse(key), members }));
}

function aggregate({ rows, references, computed = [] }, keys, calls) {
  const enough = (members) =>
    references.every(
      ({ id, minGroupSize }) =>
        new Set(members.map(({ who }) => who[id]).filter((it) => it !== undefined)).size >= minGroupSize,
    );
  const cell = (members, call) => {
    const counted = members.filter((row) => (!call.only || call.only(row)) && call.of(row) !== null);
    const contributors =
      call.computed || computed.includes(call.column) ? counted.filter((row) => call.of(row)) : counted;
    if (!enough(contributors)) return null;
    return counted.length === 0 && call.sql.startsWith('COUNT_IF') ? null : call.fold(counted.map(call.of));
  };
  let groups = keys.length === 0 ? [{ key: [], members: rows }] : groupsOf(rows, keys);
  if (keys.length > 0 && references.length > 0) {
    const pooled = groups.filter(({ members }) => !enough(members)).flatMap(({ members }) => members);
    groups = groups.filter(({ members }) => enough(members));
    if (enough(pooled) && !references.some(({ strict }) => strict))
      groups.push({ key: keys.map(() => null), members: pooled });
  }
  return groups.map(({ key, members }) => [...key, ...calls.map((call) => cell(members, call))]);
}

const column = (name) => ({ of: (row) => row[name] });
const SUM_X = {
  sql: 'SUM(x)',
  of: (row) => row.x,
  fold: (values) => (values.length === 0 ? null : values.reduce((a, b) => a + b)),
};
const COUNT = { sql: 'COUNT(*)', of: () => 1, fold: (values) => values.length };

/** `SELECT e, g, SUM(x) FROM a GROUP BY e, h, g` defers if those are all the keys, and otherwise meets the thresholds. */
function innerGroup(input, { layers }) {
  const keys = ['e', 'h', 'g'].map(column);
  const masksKey = layers.some(({ mask }) => mask?.rule.column === 'e');
  if (masksKey || input.references.some(({ strict, entityKeys }) => strict || entityKeys.length === 0)) {
    return { rows: aggregate(input, keys, [SUM_X]).map(([e, , g, x]) => ({ e, g, x, who: {} })), references: [] };
  }
  const rows = groupsOf(input.rows, keys).map(({ key: [e, , g], members }) => {
    return { e, g, x: SUM_X.fold(members.map(SUM_X.of).filter((x) => x !== null)), who: members[0].who };
  });
  return { rows, references: input.references, computed: ['x'] };
}

function rowsOf(world, { kind, right: name, type }) {
  const left = read(world.a, 'left');
  if (kind === 'table') return left;
  if (kind === 'inner group') return innerGroup(left, world.a);
  if (kind === 'semi')
    return { ...left, rows: left.rows.filter(({ e }) => e !== null && world.m.rows.some((row) => row.e === e)) };
  const right = read(world[name], 'right');
  const rows = kind === 'union' ? [...left.rows, ...right.rows] : join(left.rows, right.rows, type);
  return { rows, references: [...left.references, ...right.references] };
}

/** The rows that the query must give, or the code that it must be refused with. */
export function evaluate(world, query) {
  const input = rowsOf(world, query.source);
  const calls = callsOf(query);
  if (input.references.some(({ strict }) => strict) && calls.some((call) => call.computed || call.only))
    return 'AGGREGATE_NOT_ALLOWED';
  const rows = aggregate({ ...input, rows: input.rows.filter(query.where.keeps) }, query.keys, [...calls, COUNT]);
  const kept =
    query.having === undefined || calls.length === 0 ? rows : rows.filter((row) => row.at(-1) > query.having);
  return kept.map((row) => row.slice(0, -1));
}
