import { expect } from 'chai';
import { comparable, openWorkbench, threshold } from '../support/workbench.js';

const VISITS = `SELECT i AS id, 'secret' || i AS email, i * 100 AS pay, i % 2 AS side, ['all', 'own' || i, 'own' || i, 'own' || i] AS tags,
  {'zip': 1000 + i, 'land': 'NO'} AS home, to_json({'plan': 'p' || i % 2, 'card': i}) AS doc FROM range(1, 7) t(i)`;

describe('the policies, through lists, structs, JSON and reshaping', () => {
  let bench;
  before(async () => {
    bench = await openWorkbench();
    await bench.table('visits', VISITS);
  });
  after(() => bench.close());

  const rowsOf = async (sql) => comparable((await bench.query(sql)).rows);
  const codeOf = async (sql) => (await bench.outcome(sql)).error?.code;

  it('keep a column out of results however it is wrapped', async () => {
    const columns = ['email', 'pay', 'tags', 'home', 'doc'];
    bench.offer({
      visits: { projections: columns.map((column) => ({ policy: 'hide', column, allow: false, enforcement: 'fail' })) },
    });
    for (const sql of [
      'SELECT list_transform([1], x -> email) FROM visits',
      'SELECT list_transform(tags, (x, i) -> i) FROM visits',
      'SELECT list_filter([100, 200], x -> x = pay) FROM visits',
      "SELECT s.a FROM (SELECT {'a': email} AS s FROM visits)",
      'SELECT home.zip FROM visits',
      'SELECT doc:card::int FROM visits',
      `SELECT '{"secret1": 1}' ->> email FROM visits`,
      'SELECT unnest(tags) FROM visits',
      'SELECT i FROM visits LEFT JOIN unnest(tags) WITH ORDINALITY u(t, i) ON TRUE',
      'SELECT key FROM visits, FLATTEN(doc)',
      "SELECT v FROM visits UNPIVOT (v FOR n IN (id, pay)) WHERE n = 'id'",
      'FROM (SELECT side, pay FROM visits) PIVOT (max(pay) FOR side IN (0))',
      'FROM (SELECT side, pay FROM visits) PIVOT (count(*) FOR side IN (0))',
      'SELECT LISTAGG(email) WITHIN GROUP (ORDER BY id) FROM visits',
      'SELECT RATIO_TO_REPORT(pay) OVER () FROM visits',
    ]) {
      expect(await codeOf(sql), sql).to.equal('PROJECTION_DENIED');
    }
    expect(await rowsOf('SELECT n, count(v) FROM visits UNPIVOT (v FOR n IN (id, pay)) GROUP BY 1')).to.deep.equal(
      comparable([
        ['id', 6],
        ['pay', 6],
      ]),
    );
    expect(await rowsOf("SELECT id FROM visits, unnest(tags) u(t) WHERE t = 'all' AND home.zip = 1002")).to.deep.equal([
      '[2]',
    ]);
  });

  it('count the copies of a row as one entity', async () => {
    bench.offer({ visits: threshold(3) });
    for (const from of [
      'visits, unnest(tags) u(t)',
      '(SELECT unnest(tags) AS t FROM visits)',
      '(SELECT value AS t FROM visits, FLATTEN(tags))',
    ]) {
      expect(await rowsOf(`SELECT t, count(*) FROM ${from} GROUP BY 1`), from).to.deep.equal(
        comparable([
          ['all', 6],
          [null, 18],
        ]),
      );
      expect(await rowsOf(`SELECT count(*) FROM ${from} WHERE t = 'own1'`), from).to.deep.equal(['[null]']);
      expect(await codeOf(`SELECT t FROM ${from}`), from).to.equal('AGGREGATION_REQUIRED');
    }
    const copies = 'visits UNPIVOT (v FOR n IN (pay AS a, pay AS b, pay AS c))';
    expect(await rowsOf(`SELECT sum(v) FROM ${copies} WHERE id = 1`)).to.deep.equal(['[null]']);
    expect(await rowsOf(`SELECT sum(v) FROM ${copies}`)).to.deep.equal(['[6300]']);
  });

  it('hold each cell of a PIVOT to the threshold', async () => {
    bench.offer({ visits: threshold(3) });
    const pivot = (column) => `FROM (SELECT ${column} AS k, pay FROM visits) PIVOT (sum(pay) FOR k IN (0, 1))`;
    expect(await rowsOf(pivot('side'))).to.deep.equal(['[1200,900]']);
    expect(await rowsOf(pivot('(id = 1)::INT'))).to.deep.equal(['[2000,null]']);
  });

  it('take a mask of the nested column’s own shape, and no other', async () => {
    const outcome = (column, body) => {
      bench.offer({ visits: { masks: [{ policy: 'blank', column, using: [], arguments: ['v'], body }] } });
      return bench.outcome(`SELECT DISTINCT ${column} FROM visits`);
    };
    expect((await outcome('tags', '[]')).rows).to.deep.equal([[[]]]);
    expect((await outcome('home', "{'land': NULL, 'zip': 0}")).rows).to.deep.equal([[{ zip: 0, land: null }]]);
    for (const body of ["{'zip': 'x', 'land': 'NO'}", "{'zip': 0}", "{'zip': 0, 'other': 'NO'}", '[v]']) {
      expect((await outcome('home', body)).error?.code, body).to.equal('UNAVAILABLE');
    }
  });

  it('round what a threshold lets through', async () => {
    bench.offer({ visits: threshold(3) });
    const rounded = (where) => `SELECT ROUND((SELECT avg(1 / id) FROM visits WHERE ${where})::numeric, 5)`;
    expect(await rowsOf(rounded('TRUE'))).to.deep.equal(['[0.40833]']);
    expect(await rowsOf(rounded('id = 1'))).to.deep.equal(['[null]']);
  });

  it('can mask and filter by the parts of a nested column', async () => {
    const mask = (column, body) => ({ policy: column, column, using: [], arguments: ['v'], body });
    bench.offer({
      visits: {
        masks: [
          mask('tags', "list_filter(v, t -> t NOT LIKE 'own%')"),
          mask('home', "{'zip': v.zip // 100 * 100, 'land': v.land}"),
          mask('doc', "to_json({'plan': v:plan})"),
        ],
        rowAccess: {
          policy: 'plans',
          arguments: ['d', 'h'],
          columns: ['doc', 'home'],
          body: "d:card::int = 3 AND h.land = 'NO'",
        },
      },
    });
    const { rows } = await bench.query('SELECT tags, home, doc, doc:card FROM visits');
    expect(rows).to.deep.equal([[['all'], { zip: 1000, land: 'NO' }, '{"plan":"p1"}', null]]);
  });
});
