import { expect } from 'chai';
import { describeInBrowsers } from '../support/browser.js';
import { ADS, TestRoom } from '../support/room.js';
import { servedRoom } from '../support/served-room.js';
import { until, writeCredential } from '../support/server.js';

const DRAFT = "SELECT COUNT(*) AS private_draft FROM customers WHERE status = 'GOLD'";

describeInBrowsers("an analyst's work in the console", ({ serve, open }) => {
  it('outlasts its token for the same account, and is gone for another', async () => {
    const served = await serve();
    const tab = await open(served, 'acme-consumer');
    const lapse = async (name: string) => {
      served.room.write({ [`acme-consumer/credential-${name}.yaml`]: null });
      await tab.sees('Your token has expired or was withdrawn');
      await tab.expectStatus(401);
    };
    const second = writeCredential(served.room, 'acme-consumer', 'second');
    await tab.go('Query');
    await tab.query(DRAFT);
    await lapse('test');
    await tab.signIn(second);
    await tab.sees('The result appears here');
    expect(await tab.sql()).to.equal(DRAFT);

    await lapse('second');
    await tab.signIn(served.tokens['acme-provider']);
    await tab.sees('You are not a runner in this collaboration');
    expect(await tab.page.evaluate('JSON.stringify([{ ...sessionStorage }, { ...localStorage }])')).not.to.contain(
      'private_draft',
    );
  });

  it('leaves no collaboration in the address at sign-out', async () => {
    const served = await serve(undefined, { accounts: ['acme-consumer', 'outsider'] });
    const tab = await open(served, 'acme-consumer');
    await tab.go('Datasets');
    await tab.button('Sign out').click();
    await tab.signIn(served.tokens.outsider);
    await tab.sees('No collaborations yet');
    expect(tab.page.url()).to.equal(`${served.url}/#/datasets`);
  });

  it('ends at once when its Credential goes, also after many failed sign-ins', async () => {
    const served = await serve();
    const tab = await open(served, 'acme-consumer');
    for (let i = 0; i < 11; i++) await served.fetch('nobody', '/v1/me');
    served.room.write({ 'acme-consumer/credential-test.yaml': null });
    await tab.heading('Sign in').waitFor();
    await tab.expectStatus(429);
  });

  it("has a history of the account's own queries, and of nobody else's", async () => {
    const served = await serve();
    await served.query('acme-consumer', DRAFT, 'freeform_sql_demo');
    await served.query('acme-provider', 'SELECT 7', 'freeform_sql_demo');
    const tab = await open(served, 'acme-consumer');
    await tab.go('Query');
    await tab.query('SELECT 42');
    await tab.button('History').click();
    await tab.button(DRAFT).waitFor();
    expect(await tab.page.locator('.history li button').allInnerTexts()).to.deep.equal(['SELECT 42', DRAFT]);
    expect(await tab.violations()).to.deep.equal([]);
    await tab.button(DRAFT).click();
    expect(await tab.sql()).to.equal(DRAFT);
    await tab.page.keyboard.press('ControlOrMeta+z');
    expect(await tab.sql()).to.equal('SELECT 42');
  });

  it('labels a remainder row, keeps it off the axis, and sets a warning apart', async () => {
    const tab = await open(await serve(servedRoom(), { accounts: ['ann'] }), 'ann');
    await tab.go('Query');
    await tab.query(
      "SELECT city, COUNT(*) AS n FROM people WHERE city IN ('c3', 'c4', 'c5', 'c6') GROUP BY city ORDER BY n DESC LIMIT 3",
    );
    expect(await tab.rows()).to.deep.equal([
      ['NULL', '7'],
      ['c6', '6'],
      ['c5', '5'],
    ]);
    expect(await tab.page.getByRole('rowheader').allInnerTexts()).to.deep.equal(['Remainder', '2', '3']);
    expect(await tab.page.locator('.result .note.bad').innerText()).to.match(/^Warning: /);
    expect(await tab.violations()).to.deep.equal([]);
    await tab.button('Bar chart').click();
    await tab.sees('Not drawn: 1 remainder row');
    expect(await tab.page.locator('.chart svg > text').allTextContents()).to.deep.equal(['c6', 'c5']);
  });

  async function openTemplate(id: string) {
    const served = await serve(TestRoom.copyOf(ADS), { accounts: ['measurement'] });
    const tab = await open(served, 'measurement');
    await tab.go('Templates');
    await tab.page.getByRole('link', { name: id }).click();
    await tab.heading(id).waitFor();
    return { tab, field: (name: string) => tab.page.getByLabel(name, { exact: true }) };
  }

  it("keeps a template's form and result across pages and a reload, until the inputs change", async () => {
    const { tab, field } = await openTemplate('reach_frequency_V1');
    await field('source_table[0]').selectOption('publisher.audience_V1.impressions');
    await field('person_column').fill('hashed_email_sha256');
    await tab.button('Run template').click();
    const rows = await tab.rows();
    await tab.go('Datasets');
    await tab.page.evaluate('history.back()');
    expect(await tab.rows()).to.deep.equal(rows);
    await tab.page.reload();
    expect(await tab.rows()).to.deep.equal(rows);
    expect(await field('person_column').inputValue()).to.equal('hashed_email_sha256');
    await field('frequency_cap').fill('3');
    await tab.page.getByRole('grid').waitFor({ state: 'detached' });
  });

  it("marks required views, offers their columns, and words a refusal by the form's fields", async () => {
    const { tab, field } = await openTemplate('conversion_lift_V1');
    const isRequired = (name: string) => field(name).evaluate((select: HTMLSelectElement) => select.required);
    expect([await isRequired('source_table[0]'), await isRequired('source_table[1]')]).to.deep.equal([true, false]);
    await tab.button('Run template').click();
    await tab.sees('The template needs a view here');
    await field('source_table[0]').selectOption('publisher.audience_V1.readers');
    await tab.sees('Columns of the chosen views');
    expect(await tab.page.locator('[aria-invalid=true]').count()).to.equal(0);
    const offered = (name: string) =>
      field(name).evaluate((input: HTMLInputElement) => [...input.list.options].map(({ value }) => value));
    expect(await offered('person_column'))
      .to.include('hashed_email_sha256')
      .and.not.include('cohort');
    expect(await offered('group_column'))
      .to.include('cohort')
      .and.not.include('hashed_email_sha256');

    await field('person_column').fill('hashed_email_sha256');
    await field('group_column').fill('cohort');
    await tab.button('Run template').click();
    await tab.expectStatus(400);
    const alert = tab.page.getByRole('alert');
    expect(await alert.innerText())
      .to.contain('source_table[1] is missing')
      .and.not.match(/configuration|mappings/);
    expect(await field('source_table[1]').getAttribute('aria-invalid')).to.equal('true');
    expect(await tab.violations()).to.deep.equal([]);
    await field('source_table[1]').selectOption('advertiser.sales_V1.orders');
    await until(async () => (await alert.count()) === 0);
  });
});
