import { expect } from 'chai';
import { describeInBrowsers } from '../support/browser.js';
import { collaboration, doc, offering, source } from '../support/resources.js';
import { TestRoom } from '../support/room.js';
import { until } from '../support/server.js';

/** A thousand people under no policy. */
function openRoom() {
  const lines = Array.from({ length: 1000 }, (_, id) => `${id},city ${id % 7}\n`);
  return new TestRoom({
    'bank/people.csv': `id,city\n${lines.join('')}`,
    'bank/all.yaml': [
      source(),
      offering('open', { freeform_sql_policies: undefined, require_freeform_sql_policy: false }),
      collaboration('bank', { shop: { bank: ['open_V1'] } }),
    ],
    'shop/all.yaml': doc('Membership', 'room', { collaboration: 'room', owner: 'bank' }),
  });
}

describeInBrowsers("the console's query page", ({ serve, open }) => {
  let served, tab, page;
  beforeEach(async () => {
    served = await serve(openRoom(), { accounts: ['shop'] });
    tab = await open(served, 'shop');
    page = tab.page;
  });

  it('works by keyboard alone, and completes views and columns', async () => {
    await tab.tabTo(page.getByRole('link', { name: 'Query', exact: true }), 'Shift+Tab');
    await page.keyboard.press('Enter');
    const editor = page.getByRole('textbox', { name: 'SQL' });
    await tab.tabTo(editor);
    await page.keyboard.press('ControlOrMeta+a');
    for (const [typed, name] of [
      ['SELECT MAX(id) FROM peo', 'people'],
      [' p GROUP BY p.ci', 'city'],
    ]) {
      await page.keyboard.type(typed);
      const option = page.getByRole('option', { name: new RegExp(`^${name}`), selected: true });
      await option.waitFor();
      expect(await tab.violations()).to.deep.equal([]);
      // CodeMirror takes no choice in a list's first 75 ms.
      await page.waitForTimeout(75);
      await page.keyboard.press('Tab');
    }
    expect(await editor.innerText()).to.equal('SELECT MAX(id) FROM people p GROUP BY p.city');
    await tab.tabTo(tab.button('Run'));
    await page.keyboard.press('Enter');
    await tab.tabTo(page.getByRole('grid'));
    await page.keyboard.press('ArrowDown');
    await tab.sees('Row 2, ');
    await tab.tabTo(tab.button('Copy the value'));
    await page.keyboard.press('Enter');
    await tab.sees('Copied');
    expect(await tab.pasted()).to.equal((await tab.rows())[1][0]);
  });

  for (const count of [100_000, 1_000_000]) {
    it(`holds only the rows in view of ${count}, and reaches each end`, async () => {
      await tab.go('Query');
      await tab.query(
        `SELECT a.id * 1000 + b.id AS n, a.city FROM people a, people b WHERE a.id < ${count / 1000} ORDER BY n`,
      );
      const numbers = async () => (await tab.rows()).map(([n]) => Number(n));
      expect(await numbers()).to.deep.equal([...Array(14).keys()]);
      await page.getByRole('grid').evaluate((grid) => (grid.scrollTop = grid.scrollHeight));
      await until(async () => (await numbers()).at(-1) === count - 1);
      expect(await page.locator('*').count()).to.be.below(500);
      // A locator's click scrolls first, which in Firefox moves the grid.
      const { x, y } = await page.getByRole('gridcell').first().boundingBox();
      await page.mouse.click(x + 5, y + 5);
      await page.keyboard.press('PageUp');
      await until(async () => (await numbers())[0] === count - 28);
      await page.keyboard.press('ControlOrMeta+Home');
      await until(async () => (await numbers())[0] === 0);
      expect(await page.getByRole('gridcell', { selected: true }).allInnerTexts()).to.deep.equal(['0']);
    });
  }

  it('tells NULL from the text NULL, keeps long numbers exact, and saves the CSV that the server would send', async () => {
    const sql = `SELECT NULL::TEXT AS a, 'NULL' AS b, '' AS c, 9007199254740993 AS d, '=1+1' AS e, 'x,"y"' AS f, -1 AS g`;
    await tab.go('Query');
    await tab.query(sql);
    expect(await tab.rows()).to.deep.equal([['NULL', 'NULL', '', '9007199254740993', '=1+1', 'x,"y"', '-1']]);
    expect(await page.locator('[role=gridcell] .null').count()).to.equal(1);
    const sent = await (await served.fetch('shop', '/v1/query?format=csv', { sql })).text();
    expect(await tab.saved('Download CSV'))
      .to.equal(sent)
      .and.contain("'=1+1");
  });

  it('never cuts a number short, wherever in the result it is', async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    await tab.go('Query');
    const long = `-${'9'.repeat(38)}`;
    await tab.query(`SELECT CASE WHEN id = 500 THEN '${long}'::HUGEINT ELSE id END AS n FROM people ORDER BY id`);
    await page.getByRole('grid').evaluate((grid) => (grid.scrollTop = grid.scrollHeight * 0.495));
    const cell = page.getByRole('gridcell', { name: long });
    expect(await cell.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).to.equal(0);
  });

  it('draws bars and lines, and reads their values by keyboard', async () => {
    await tab.go('Query');
    await tab.query('SELECT city, COUNT(*) AS n FROM people GROUP BY ALL ORDER BY city');
    for (const [form, marks] of [
      ['Bar chart', '.bars'],
      ['Line chart', '.dots'],
    ]) {
      await tab.button(form).click();
      expect((await page.locator(`.chart ${marks}`).getAttribute('d')).match(/M/g)).to.have.length(7);
      await page.getByRole('img', { name: 'chart of n by city' }).press('End');
      await tab.sees(/n\s*142\s*city 6/);
    }
  });

  it('cancels a query on the server', async () => {
    await tab.go('Query');
    await tab.write('SELECT SUM(a.id * b.id % (c.id + d.id + 1)) FROM people a, people b, people c, people d');
    await tab.button('Run').click();
    await until(async () => (await served.metric('anteroom_queries_running')) === 1);
    await tab.button('Cancel').click();
    await tab.sees('Cancelled');
    await until(async () => (await served.metric('anteroom_queries_running')) === 0);
  });

  it("marks a refusal's place until the text changes, and goes there", async () => {
    await tab.go('Query');
    await tab.query("SELECT '😀',\n  cty FROM people");
    await tab.expectStatus(400);
    await tab.sees('Did you mean city?');
    expect(await page.locator('.refused').innerText()).to.equal('cty');
    await tab.button('Go to line 2, column 3').click();
    await page.keyboard.type('1 AS ');
    await page.locator('.refused').waitFor({ state: 'detached' });
    await page.keyboard.press('ControlOrMeta+Enter');
    await tab.sees('1,000 rows');
  });

  it('has a state for no rows, and explains a query', async () => {
    await tab.go('Query');
    await tab.query('SELECT id FROM people WHERE id < 0');
    await tab.sees('No rows');
    await tab.button('Explain').click();
    await tab.heading('people').waitFor();
    await tab.sees('The offering sets no policy.');
  });

  it('leaves typed text as it is, and starts a line at Enter while completions are offered', async () => {
    await tab.go('Query');
    await tab.write('');
    const lines = ['select city, count(*) n', 'from people', 'group by city', 'ORDER BY n', 'limit 3'];
    for (const [i, line] of lines.entries()) {
      await page.keyboard.type(line);
      if (i === lines.length - 1) break;
      await page.getByRole('option', { selected: true }).filter({ visible: true }).waitFor();
      // CodeMirror takes no choice in a list's first 75 ms.
      await page.waitForTimeout(100);
      await page.keyboard.press('Enter');
    }
    expect(await tab.sql()).to.equal(lines.join('\n'));
  });

  it('puts commas between the columns that are clicked', async () => {
    await tab.go('Query');
    await tab.write('SELECT ');
    for (const name of [/^city/, /^id/]) await page.getByRole('button', { name }).click();
    await page.keyboard.insertText(' FROM ');
    await page.getByRole('button', { name: /^people/ }).click();
    expect(await tab.sql()).to.equal('SELECT city, id FROM people');
  });

  it('runs a selection alone, and marks its refusal at the place in the whole text', async () => {
    await tab.go('Query');
    await tab.write('SELECT 1;\nSELECT cty FROM people');
    await page.keyboard.press('Shift+Home');
    await tab.button('Run selection').click();
    await tab.expectStatus(400);
    await tab.button('Go to line 2, column 8').waitFor();
    expect(await page.locator('.refused').innerText()).to.equal('cty');
    expect((await served.audit('shop'))[0].TEXT).to.equal('SELECT cty FROM people');
  });

  it('draws a series for each value of a second key, and keeps the chart across runs and a reload', async () => {
    await tab.go('Query');
    const sql = 'SELECT city, id % 3 AS slot, COUNT(*) AS buyers, SUM(id) AS ids FROM people GROUP BY ALL ORDER BY ALL';
    await tab.query(sql);
    await tab.button('Line chart').click();
    await page.getByRole('img', { name: 'line chart of ids by slot and city' }).waitFor();
    expect(await page.locator('.chart .line').count()).to.equal(7);
    await page.getByLabel('buyers', { exact: true }).check();
    await page.getByLabel('ids', { exact: true }).uncheck();
    await tab.query(`${sql} LIMIT 6`);
    await page.reload();
    await page.getByRole('img', { name: 'line chart of buyers by slot and city' }).waitFor();
    expect(await page.locator('.chart .line').count()).to.equal(2);
  });

  it("shows a decimal's scale, and copies a cell at Ctrl+C", async () => {
    await tab.go('Query');
    await tab.query('SELECT 1.5::DECIMAL(10, 2) AS price');
    expect(await tab.rows()).to.deep.equal([['1.50']]);
    await page.getByRole('gridcell').click();
    await page.keyboard.press('ControlOrMeta+c');
    await until(async () => (await tab.pasted()) === '1.50');
  });

  it('brings the answer into view on a phone', async () => {
    await page.setViewportSize({ width: 375, height: 667 });
    await tab.go('Query');
    await tab.button('Run').click();
    const cell = page.getByRole('gridcell').first();
    await until(async () => (await cell.boundingBox()).y + 32 <= 667);
  });

  it('links to the manual from a hint, and comes back to the query', async () => {
    await tab.go('Query');
    await tab.query('SELECT zzzzzzzz(id) FROM people');
    await tab.expectStatus(400);
    await page.getByRole('link', { name: 'docs/sql.md' }).click();
    await tab.heading('Functions').waitFor();
    expect(await tab.violations()).to.deep.equal([]);
    await tab.button('Back').click();
    await page.getByRole('alert').waitFor();
    expect(await tab.sql()).to.contain('zzzzzzzz');
  });
});
