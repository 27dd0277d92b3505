/** Puts drawn tables, under their drawn policies, on a workbench. */
import { valuesOf } from '../../support/workbench.js';

function policiesOf({ aggregation, rowAccess, mask, join, projection } = {}) {
  return {
    aggregation: aggregation && { policy: 'crowd', ...aggregation },
    rowAccess: rowAccess?.rule,
    masks: mask ? [{ policy: 'mask', arguments: ['val', 'other'], ...mask.rule }] : [],
    join: join && { policy: 'matched', ...join },
    projections: projection ? [{ policy: 'unseen', ...projection }] : [],
  };
}

export async function offer(bench, drawn, types = { e: 'BIGINT', h: 'INTEGER', g: 'VARCHAR', x: 'BIGINT' }) {
  const datasets = {};
  for (const [name, { rows, layers, table }] of Object.entries(drawn)) {
    if (!table) await bench.table(name, valuesOf(rows, types));
    datasets[name] = { table, source: policiesOf(layers[0]), ...policiesOf(layers[1]) };
  }
  bench.offer(datasets);
}
