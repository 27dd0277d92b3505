import { DEFAULT_CUT_OFFS } from '../../src/policies/kinds/aggregation/staged/settle.js';
import { loadTpc, underThreshold } from '../../test/support/tpc.js';
import { comparable, openWorkbench } from '../../test/support/workbench.js';
import { paired } from '../measure.js';
import type { Part } from '../part.js';
import { THRESHOLD } from '../rooms.js';

/** It counts the customers who have no orders, so it alone runs with `count_unmatched`. */
const UNMATCHED_QUERY = 22;

/** TPC-H with a threshold on both tables that name customers, beside bare DuckDB in the same process. */
export const tpch: Part = async function* ({ tpchScale, pairs }) {
  const cutOffs = { ...DEFAULT_CUT_OFFS };
  const bench = await openWorkbench({ cutOffs });
  try {
    const { tables, queries } = await loadTpc(bench, 'tpch', tpchScale);
    for (const { number, sql } of queries) {
      const offer = (exactRows: number): void => {
        cutOffs.exactRows = exactRows;
        bench.offer(underThreshold('tpch', tables, THRESHOLD, { countUnmatched: number === UNMATCHED_QUERY }));
      };
      offer(Infinity);
      const { error, rows, notices } = await bench.outcome(sql);
      if (error) {
        yield `Q${number} is refused with ${error.code}: ${error.message}`;
        continue;
      }
      offer(DEFAULT_CUT_OFFS.exactRows);
      const run = await paired(
        Math.min(pairs, 5),
        () => bench.query(sql),
        () => bench.bareQuery(sql),
      );
      // Under a threshold, the answer must be that of the plan which counts every entity exactly.
      const expected = notices.length > 0 ? rows : run.theirs.rows;
      if (comparable(run.ours.rows).join() !== comparable(expected).join()) throw new Error(`Q${number} differs`);
      yield { name: `Q${number}, ${notices.length > 0 ? 'under the threshold' : 'reads no customer'}`, ...run.figure };
    }
    if (bench.failures.length > 0) throw bench.failures[0];
  } finally {
    await bench.close();
  }
};
