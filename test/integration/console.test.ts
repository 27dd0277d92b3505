import { expect } from 'chai';
import { describeInBrowsers } from '../support/browser.js';
import { ADS, TestRoom } from '../support/room.js';
import { until } from '../support/server.js';

const BY_STATUS = 'SELECT status, COUNT(*) AS n FROM customers GROUP BY ALL ORDER BY n DESC';

describeInBrowsers('the console', ({ serve, open }) => {
  const serveAds = () =>
    serve(TestRoom.copyOf(ADS), { accounts: ['publisher', 'advertiser', 'measurement', 'outsider'] });

  it("queries, is refused once the join policy is flipped, runs a template, and leaves it all in the provider's audit", async () => {
    const served = await serve();
    // The expected answer comes from the provider's file.
    const statuses = served.room
      .read('acme-provider/customers.csv')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',')[1]);
    const expected = [...new Set(statuses)].map((status) => [
      status,
      String(statuses.filter((one) => one === status).length),
    ]);

    const runner = await open(served, 'acme-consumer');
    await runner.go('Query');
    await runner.query(BY_STATUS);
    expect(await runner.rows()).to.have.deep.members(expected);
    await runner.sees('needs at least 5 distinct values');

    served.room.edit('acme-provider/policies.yaml', 'join_required: false', 'join_required: true');
    await runner.go('Datasets');
    await runner.sees('Only joined to another dataset');
    await runner.go('Query');
    await runner.button('Run').click();
    const refusal = await runner.page.getByRole('alert').innerText();
    await runner.expectStatus(403);
    expect(await runner.page.locator('.cm-content .refused').innerText()).to.equal('customers');
    expect(await runner.page.getByRole('grid').count()).to.equal(0);

    await runner.go('Templates');
    await runner.sees('Approved by acme-provider');
    await runner.button('Run template').click();
    expect(await runner.rows()).to.have.deep.members(expected);

    const provider = await open(served, 'acme-provider');
    await provider.go('Audit');
    const entries = () => provider.page.locator('.entries tbody tr').allInnerTexts();
    const [run, refused, answered, ...more] = await entries();
    expect(more).to.deep.equal([]);
    expect(run).to.match(/acme-consumer\s+Template\s+status_summary_V1\s+Answered\s+4/);
    expect(refused).to.contain(BY_STATUS).and.contain('JOIN_REQUIRED');
    expect(answered).to.contain(BY_STATUS).and.contain('Answered');
    expect(await provider.page.locator('.figures dd').allInnerTexts()).to.deep.equal(['3', '2', '1', '8']);

    await provider.page.getByLabel('Outcome').selectOption('Refused');
    await until(async () => (await entries()).join() === refused);
    await provider.page.getByLabel('Who').selectOption('acme-provider');
    await provider.sees('None matches these filters');

    const { error } = (await served.query('acme-consumer', BY_STATUS, 'freeform_sql_demo')).body;
    expect(refusal).to.contain('JOIN_REQUIRED').and.contain(error.message).and.contain(error.hint);
  });

  it('refuses a wrong token, keeps a right one across a reload, and forgets it', async () => {
    const served = await serve();
    const tab = await open(served);
    await tab.signIn('not-a-token');
    await tab.sees('That token was not accepted');
    await tab.expectStatus(401);
    await tab.signIn(served.tokens['acme-consumer']);
    await tab.go('Query');
    await tab.write('SELECT 42');
    await tab.page.reload();
    await tab.sees('SELECT 42');
    await tab.button('Sign out').click();
    await tab.heading('Sign in').waitFor();
    expect(await tab.page.evaluate('sessionStorage.length + localStorage.length + document.cookie.length')).to.equal(0);

    await tab.signIn(served.tokens['acme-consumer']);
    await tab.sees('The result appears here');
    served.room.write({ 'acme-consumer/credential-test.yaml': null });
    await tab.sees('Your token has expired or was withdrawn');
    await tab.expectStatus(401);
  });

  it('follows an invitation, and shows the Membership that links it', async () => {
    const served = await serveAds();
    const runner = await open(served, 'measurement');
    const states = async () => (await runner.page.locator('.port').allInnerTexts()).join();
    expect(await states()).to.equal('Linked,Linked');
    served.room.write({ 'advertiser/membership.yaml': null });
    await runner.sees('Waiting for advertiser to join');
    expect(await states()).to.equal('Linked,Waiting');

    const provider = await open(served, 'advertiser');
    await provider.go('Review');
    await provider.sees('Share sales_V1 with measurement');
    served.room.write({ 'advertiser/membership.yaml': await provider.saved('Download YAML') });
    await provider.sees('Nothing waits for your consent');
    await until(async () => (await states()) === 'Linked,Linked');

    served.room.edit('advertiser/offering.yaml', 'orders.csv', 'gone.csv');
    await provider.page.getByRole('link', { name: 'See what to mend' }).click();
    await provider.sees('gone.csv');
  });

  it('shows what changed in a template, and holds the Membership back until that is read', async () => {
    const served = await serveAds();
    const tab = await open(served, 'advertiser');
    await tab.go('Review');
    served.room.edit('publisher/templates/reach-frequency.yaml', 'threshold = 5', 'threshold = 1');
    served.room.edit('publisher/templates/reach-frequency.yaml', 'default: 10', 'default: 99');
    await served.sync();
    await tab.sees('default 99');
    await tab.sees('The terms changed while this page was open');
    const [removed, added] = [
      await tab.page.locator('del').allInnerTexts(),
      await tab.page.locator('ins').allInnerTexts(),
    ];
    expect([removed[0], added[0]]).to.deep.equal(['{% set threshold = 5 %}', '{% set threshold = 1 %}']);
    expect(added[1]).to.contain('"default":99');
    expect(await tab.button('Download YAML').count()).to.equal(0);
    await tab.button('I have read them').click();
    served.room.write({ 'advertiser/membership.yaml': await tab.saved('Download YAML') });
    await tab.sees('Nothing waits for your consent');
  });

  it("makes a form of a template's parameters, which gives what its analysis file gives", async () => {
    const served = await serveAds();
    const tab = await open(served, 'measurement');
    await tab.go('Query');
    await tab.sees('allow templates only');
    await tab.go('Templates');
    await tab.page.getByRole('link', { name: 'reach_frequency_V1' }).click();
    await tab.heading('reach_frequency_V1').waitFor();
    await tab.page.getByLabel('source_table[0]').selectOption('publisher.audience_V1.impressions');
    await tab.button('Run template').click();
    await tab.sees('The template needs this');
    await tab.page.getByLabel('person_column').fill('hashed_email_sha256');
    await tab.page.getByLabel('where_clause').fill("p1.campaign = 'spring'");
    await tab.page.keyboard.press('Enter');
    const headers = { 'content-type': 'application/yaml' };
    const answer = await served.fetch(
      'measurement',
      '/v1/collaborations/spring_campaign/run',
      served.room.read('measurement/reach.yaml'),
      { headers },
    );
    const { rows } = await answer.json();
    expect(rows.length).to.be.above(1);
    expect(await tab.rows()).to.deep.equal(rows.map((row) => row.map((cell) => String(cell ?? 'NULL'))));
  });

  it('shows an outsider nothing, even at the address of a collaboration', async () => {
    const served = await serveAds();
    const tab = await open(served, 'outsider');
    await tab.sees('No collaborations yet');
    await tab.page.goto(`${served.url}/#/datasets?in=publisher/spring_campaign`);
    await tab.sees('No such collaboration');
    await tab.go('Audit');
    await tab.sees('No queries');
  });

  it('says when the server is away, and recovers by itself', async () => {
    const tab = await open(await serve(), 'acme-consumer');
    await tab.page.context().setOffline(true);
    await tab.sees('This page may be out of date');
    await tab.go('Datasets');
    await tab.button('Try again').waitFor();
    await tab.page.context().setOffline(false);
    await tab.heading('customers').waitFor();
    await tab.page.getByText('This page may be out of date').waitFor({ state: 'detached' });
    for (const line of tab.complaints.splice(0)) expect(line).to.contain('ERR_INTERNET_DISCONNECTED');
  });

  it('pages through a long audit log', async () => {
    const served = await serve();
    for (let i = 0; i < 101; i++)
      await served.query('acme-consumer', `SELECT COUNT(*) AS n${i} FROM customers`, 'freeform_sql_demo');
    const tab = await open(served, 'acme-provider');
    await tab.go('Audit');
    await tab.button('Show older entries').click();
    await until(async () => (await tab.page.locator('.entries tbody tr').count()) === 101);
    expect(await tab.button('Show older entries').count()).to.equal(0);
  });
});
