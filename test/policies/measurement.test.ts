/** The example room's 30 everyday queries, against plain DuckDB with the threshold written out by hand. */
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { filesLike, TOP } from '../support/documents.js';
import { applyRetail, FIELDS, fieldsNamedIn, RETAIL } from '../support/retail.js';
import { refusalOf, TestRoom } from '../support/room.js';
import { openWorkbench } from '../support/workbench.js';

interface Case {
  /** The field without which the query is refused, or with `onlyWarns` is answered with a warning. */
  needs?: string;
  onlyWarns?: boolean;
  /** The households of the last GROUP BY, where some groups have too few. Otherwise nothing may be hidden. */
  households?: string;
  /** A column in which the remainder row must hold the sum of the small groups. Otherwise there may be no such row. */
  pools?: string;
  /** The query carries a warning even with every field, since a remainder row would compete with the groups. */
  competes?: boolean;
  /** The columns that are NULL in every row. */
  withheld?: string[];
}

const CASES: Record<string, Case> = {
  reach_by_campaign: { households: 'c.household_id', pools: 'reach' },
  frequency_distribution: { needs: 'order_statistics', households: 'household_id' },
  reach_and_avg_frequency: {},
  cumulative_reach_curve: { households: 'household_id', pools: 'new_reach' },
  overlap_match_rate: { needs: 'count_unmatched', onlyWarns: true },
  overlap_venn_full_join: { needs: 'count_unmatched', onlyWarns: true },
  last_touch_row_number: { households: 'household_id' },
  linear_multi_touch: { households: 'household_id' },
  sales_in_flight: { households: 't.household_id' },
  lift_exposed_vs_control_left_join: { needs: 'count_unmatched', onlyWarns: true },
  lift_diff_in_diff: { needs: 'count_unmatched' },
  redemption_rate_by_campaign: {
    needs: 'count_unmatched',
    onlyWarns: true,
    households: 'c.household_id',
    pools: 'targeted',
  },
  unexposed_buyers_not_in: { needs: 'count_unmatched' },
  exposed_buyers_exists: {},
  rfm_ntile: { needs: 'order_statistics', households: 'household_id', pools: 'households' },
  above_average_spenders: {},
  basket_percentiles: { needs: 'order_statistics' },
  average_basket_value: { needs: 'owned_keys', onlyWarns: true },
  // No ten households share the first or the last minute.
  data_date_range: { needs: 'order_statistics', withheld: ['first_day', 'last_day'] },
  tenure_min_max_per_household: { households: 'household_id' },
  rollup_subtotals: { households: 't.household_id' },
  basket_affinity: { households: 'a.household_id', competes: true },
  share_of_total_window: { competes: true },
  weekly_trend_wow: { households: 'household_id' },
  top_products_per_quarter: { households: 'household_id', competes: true },
  promo_share_pg_filter: {},
  date_spine_generate_series: {
    needs: 'count_unmatched',
    onlyWarns: true,
    households: 't.household_id',
    pools: 'revenue',
  },
  cuped_correlation: {},
  funnel_union_all: {},
  path_to_conversion_listagg: { households: 'household_id', competes: true },
};

const QUERIES = Object.fromEntries(
  [...readFileSync(join(RETAIL, 'measurement.sql'), 'utf8').matchAll(/^-- (\w+)\n([^;]+);/gm)].map((at) => at.slice(1)),
);

/** Adds a condition to the HAVING of the last GROUP BY. */
function having(sql: string, condition: string) {
  if (sql.includes('HAVING')) return sql.replace('HAVING', `HAVING ${condition} AND`);
  return sql.replace(/^.*GROUP BY (ROLLUP \(.*?\)|\d(, \d)*)/s, `$& HAVING ${condition}`);
}

/** DuckDB's words for Snowflake's and PostgreSQL's. */
const inDuckDb = (sql: string) =>
  sql
    .replace(/\bIFF\(/g, 'IF(')
    .replace('DATEADD(day, 30, d.start_date)', 'd.start_date + 30')
    .replace('DATEDIFF(day,', "DATEDIFF('day',")
    .replace("TO_CHAR(transaction_timestamp, 'YYYY-MM')", "strftime(transaction_timestamp, '%Y-%m')")
    .replace('::numeric', '::DECIMAL(38, 12)')
    .replace(/(LISTAGG\(.*?)\) WITHIN GROUP \(/, '$1 ');

const warningsOf = ({ notices }) => notices.filter((notice) => notice.startsWith('Warning:'));

/** The cell, or the expected one if only the order of a floating-point sum can have set them apart. */
const near = (cell, expected) =>
  typeof cell === 'number' && typeof expected === 'number' && Math.abs(cell - expected) <= 1e-9 * Math.abs(expected)
    ? expected
    : cell;

describe('everyday measurement queries', () => {
  let room, bench;

  before(async () => {
    room = TestRoom.copyOf(RETAIL);
    bench = await openWorkbench();
    await bench.bare.run('CREATE MACRO div0(a, b) AS IF(b = 0, 0, a / b)');
    for (const file of filesLike('examples/retail-measurement/*.csv'))
      await bench.table(basename(file, '.csv'), `FROM '${join(TOP, file)}'`);
  });
  after(async () => {
    await room.close();
    await bench.close();
  });

  const query = (sql) => room.query('agency', sql, 'retail');
  const plain = (sql) => bench.bareQuery(inDuckDb(sql));

  async function expectRightAnswer(name) {
    const { households, pools, competes, withheld = [] } = CASES[name];
    const sql = QUERIES[name];
    let answer = await query(sql);
    if (competes) {
      expect(warningsOf(answer)).to.have.length(1);
      expect(warningsOf(answer)[0]).to.include('HAVING NOT REMAINDER()');
      answer = await query(having(sql, 'NOT REMAINDER()'));
    }
    expect(warningsOf(answer)).to.deep.equal([]);

    const large = await plain(households ? having(sql, `COUNT(DISTINCT ${households}) >= 10`) : sql);
    const names = large.columns.map((column) => column.name);
    expect(answer.columns.map((column) => column.name)).to.deep.equal(names);
    const expected = large.rows.map((row) => row.map((cell, at) => (withheld.includes(names[at]) ? null : cell)));
    expect(expected).not.to.deep.equal([]);

    const { rows, remainderRows = [] } = answer;
    const groups = rows.filter((_, at) => !remainderRows.includes(at));
    if (!sql.includes('ORDER BY')) for (const list of [groups, expected]) list.sort();
    expect(groups.map((row, at) => row.map((cell, column) => near(cell, expected[at]?.[column])))).to.deep.equal(
      expected,
    );

    expect(remainderRows).to.have.length(pools ? 1 : 0);
    if (!pools) return;
    const small = await plain(having(sql, `COUNT(DISTINCT ${households}) < 10`));
    const column = names.indexOf(pools);
    const total = small.rows.reduce((sum, row) => sum + row[column], 0);
    expect(near(rows[remainderRows[0]][column], total)).to.equal(total);
  }

  const namesOf = (holds) => Object.keys(CASES).filter((name) => holds(CASES[name]));

  it('are all here', () => expect(Object.keys(QUERIES)).to.deep.equal(Object.keys(CASES)).and.have.length(30));

  describe('with the three fields', () => {
    before(() => applyRetail(room, FIELDS));
    for (const name of Object.keys(CASES)) it(`${name} is right`, () => expectRightAnswer(name));
  });

  describe('with none of them', () => {
    before(() => applyRetail(room, []));
    for (const name of namesOf(({ needs }) => !needs)) it(`${name} is right`, () => expectRightAnswer(name));

    for (const name of namesOf(({ needs }) => needs)) {
      const { needs, onlyWarns } = CASES[name];
      it(`${name} ${onlyWarns ? 'warns' : 'is refused'}, and names ${needs}`, async () => {
        const outcome = query(QUERIES[name]);
        const advice = onlyWarns ? warningsOf(await outcome).join(' ') : (await refusalOf(outcome)).hint;
        expect(fieldsNamedIn(advice), advice).to.deep.equal([needs]);
      });
    }
  });

  for (const field of FIELDS) {
    describe(`with ${field} alone`, () => {
      before(() => applyRetail(room, [field]));
      for (const name of namesOf(({ needs }) => needs === field)) it(`${name} is right`, () => expectRightAnswer(name));
    });
  }
});
