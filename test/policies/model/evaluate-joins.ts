/** What the manual says of the join and projection policies, row by row, with no SQL and nothing from src/. */
import { read } from './evaluate.js';

const NO_ROW = { e: null, g: null, x: null };

/** The sides of each kind of join that it counts for: both of an inner join, and the one that is not preserved. */
const COUNTS_FOR = { INNER: ['l', 'r'], LEFT: ['r'], RIGHT: ['l'] };

const layersOf = (world, { name }) => world[name]?.layers ?? [];
const requirements = (world, side) => layersOf(world, side).flatMap(({ join }) => (join?.required ? [join] : []));
const fileOf = (world, { name }) => world[name].table ?? name;

/** The codes that the join requirements of one side give grounds for. */
function joinRefusals(world, query, own, other) {
  const keys = query.on.keys.map(([l, r]) => ({ l, r }));
  const isPlain = (key) => ['l', 'r'].every((of) => query[of].form.plain.includes(key[of]));
  const isPartner =
    query[other].name !== undefined &&
    query[own].name !== undefined &&
    requirements(world, query[other]).length === 0 &&
    fileOf(world, query[other]) !== fileOf(world, query[own]);
  const isJoined = isPartner && COUNTS_FOR[query.type]?.includes(own) && keys.some(isPlain);
  return requirements(world, query[own]).flatMap(({ columns }) => {
    // Where the join does not count, either refusal is right.
    const judged = isJoined ? keys.filter(isPlain) : keys;
    const hasOtherKey = columns.length > 0 && judged.some((key) => !columns.includes(key[own]));
    return [...(isJoined ? [] : ['JOIN_REQUIRED']), ...(hasOtherKey ? ['JOIN_KEY_NOT_ALLOWED'] : [])];
  });
}

function joinedRows(world, { l: leftSide, r: rightSide, type, on }) {
  const [left, right] = [leftSide, rightSide].map(({ name, form }) =>
    form.rows(name ? read(world[name], name).rows : []),
  );
  const pairs = left.flatMap((l) => right.filter((r) => on.holds(l, r)).map((r) => ({ l, r })));
  const lone = (rows, of, matched) =>
    rows
      .filter((row) => pairs.some((pair) => pair[of] === row) === matched)
      .map((row) => ({ l: NO_ROW, r: NO_ROW, [of]: row }));
  if (type === 'SEMI' || type === 'ANTI') return lone(left, 'l', type === 'SEMI');
  return [
    ...pairs,
    ...(type === 'LEFT' || type === 'FULL' ? lone(left, 'l', false) : []),
    ...(type === 'RIGHT' || type === 'FULL' ? lone(right, 'r', false) : []),
  ];
}

/** The enforcements of every policy that forbids a column which these values are derived from. */
function enforcements(world, query, values) {
  return values
    .flatMap((value) => query[value].from)
    .flatMap(([of, column]) =>
      layersOf(world, query[of]).flatMap(({ projection }) =>
        projection?.column === column && !projection.allow ? [projection.enforcement] : [],
      ),
    );
}

/** The codes that the query may be refused with, of which it must get one, and otherwise its rows. */
export function evaluateJoin(world, query) {
  const outputs = query.ending.shows.map((values) => enforcements(world, query, values));
  const codes = [
    ...joinRefusals(world, query, 'l', 'r'),
    ...joinRefusals(world, query, 'r', 'l'),
    ...(outputs.flat().includes('fail') ? ['PROJECTION_DENIED'] : []),
  ];
  const rows = query.ending.rows(joinedRows(world, query).map((pair) => [query.u.of(pair), query.v.of(pair)]));
  return {
    codes,
    rows: rows.map((row) => row.map((cell, index) => (outputs[index].length > 0 ? null : cell))),
    nullifies: outputs.flat().length > 0,
    meetsRequirement: [query.l, query.r].some((side) => requirements(world, side).length > 0),
  };
}
