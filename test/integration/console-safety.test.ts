import { expect } from 'chai';
import { describeInBrowsers, type Tab } from '../support/browser.js';
import { collaboration, doc, offering, source } from '../support/resources.js';
import { TestRoom } from '../support/room.js';
import { until } from '../support/server.js';

const MARKUP = '<script>alert(1)</script><img src=x onerror=alert(2)>';
const SQL = `SELECT "${MARKUP}", id FROM people /* ${MARKUP} */`;

/** Markup in every text that one account writes and another reads. */
function markupRoom() {
  const room = collaboration('owner', { shop: { bank: ['open_V1'], templates: ['sum_V1'] } });
  return new TestRoom({
    'owner/all.yaml': [
      { ...room, spec: { ...room.spec, description: MARKUP } },
      doc('Template', 'sum', {
        ...{ version: 'V1', type: 'sql_analysis', description: MARKUP, methodology: MARKUP },
        parameters: [{ name: 'note', description: MARKUP, default: MARKUP }],
        template: `SELECT {{ note }} AS note -- ${MARKUP} \u202e\n`,
      }),
    ],
    'bank/people.csv': `id,${MARKUP}\n1,${MARKUP}\n2,\n`,
    'bank/all.yaml': [
      source(),
      offering('open', {
        schema_and_template_policies: { id: { category: 'join_custom' }, [MARKUP]: { category: 'passthrough' } },
        ...{ freeform_sql_policies: undefined, require_freeform_sql_policy: false },
      }),
      doc('Membership', 'room', {
        collaboration: 'room',
        owner: 'owner',
        shares: [{ runner: 'shop', data_offerings: ['open_V1'] }],
      }),
    ],
    'shop/all.yaml': doc('Membership', 'room', { collaboration: 'room', owner: 'owner' }),
  });
}

/** The page shows the markup as text, passes axe, and needs no scrolling sideways. */
async function check(tab: Tab) {
  await tab.sees(MARKUP);
  expect(await tab.page.locator('main :is(script, img)').count()).to.equal(0);
  expect(await tab.violations()).to.deep.equal([]);
  expect(
    await tab.page.evaluate('document.documentElement.scrollWidth - document.documentElement.clientWidth'),
  ).to.equal(0);
}

describeInBrowsers("the console's pages", ({ serve, open }) => {
  for (const [look, options] of Object.entries({
    light: { colorScheme: 'light' },
    dark: { colorScheme: 'light' },
    narrow: { viewport: { width: 360, height: 740 } },
  })) {
    it(`show markup as text, pass axe and log no error: ${look}`, async () => {
      const served = await serve(markupRoom(), { accounts: ['shop', 'bank'] });
      // Firefox cannot be made to prefer a dark scheme, so the page's own switch is used.
      const signedIn = async (account: string) => {
        const tab = await open(served, account, options);
        if (look === 'dark') await tab.button('Switch theme').click();
        return tab;
      };
      const runner = await signedIn('shop');
      await check(runner);
      await runner.go('Datasets');
      await check(runner);
      await runner.go('Query');
      await runner.query(SQL);
      expect(await runner.rows()).to.have.deep.members([
        [MARKUP, '1'],
        ['NULL', '2'],
      ]);
      expect(await runner.page.locator('[role=columnheader] b').first().textContent()).to.equal(MARKUP);
      await runner.page.getByRole('gridcell', { name: MARKUP }).click();
      await check(runner);
      await runner.button('Bar chart').click();
      await check(runner);
      await runner.go('Templates');
      await runner.button('Run template').click();
      expect(await runner.rows()).to.deep.equal([[MARKUP]]);
      await check(runner);

      const provider = await signedIn('bank');
      await provider.go('Review');
      await provider.button('Download YAML').waitFor();
      await provider.sees(`-- ${MARKUP} \\u202e`);
      await check(provider);
      await provider.go('Audit');
      await provider.button(SQL).click();
      await check(provider);
      served.room.write({ 'bank/new.yaml': doc('DataPolicy', 'p', { [MARKUP]: 1 }) });
      await provider.go('Status');
      await check(provider);
      await provider.button('Sign out').click();
      await provider.heading('Sign in').waitFor();
      expect(await provider.violations()).to.deep.equal([]);
      expect([...runner.complaints, ...provider.complaints]).to.deep.equal([]);
    });
  }

  it('show a refusal that repeats markup as text', async () => {
    const tab = await open(await serve(markupRoom(), { accounts: ['shop'] }), 'shop');
    await tab.go('Query');
    await tab.query(`SELECT 1 FROM "${MARKUP}"`);
    await tab.expectStatus(404);
    expect(await tab.page.getByRole('alert').innerText()).to.contain(MARKUP);
    await check(tab);
  });

  it('keep the chosen theme', async () => {
    const tab = await open(await serve(), 'acme-consumer', { colorScheme: 'light' });
    const background = () => tab.page.evaluate('getComputedStyle(document.body).backgroundColor');
    const light = await background();
    await tab.button('Switch theme').click();
    await tab.page.reload();
    await tab.heading('Collaborations').waitFor();
    expect(await background()).not.to.equal(light);
  });

  it('come under a policy that allows nothing inline and nothing from elsewhere', async () => {
    const served = await serve();
    const policy = async () => (await fetch(served.url)).headers.get('content-security-policy');
    const first = await policy();
    expect(first)
      .to.contain("default-src 'none'")
      .and.not.equal(await policy());
    for (const source of first.split('; ').flatMap((directive) => directive.split(' ').slice(1))) {
      expect(source).to.match(/^'(none|self|script|nonce-[\w+/]{24})'$/);
    }
    expect((await fetch(`${served.url}/assets/..%2Findex.html`)).status).to.equal(404);

    const tab = await open(served);
    const refusal = await tab.page.evaluate("document.body.innerHTML = '<b>x</b>'").catch(String);
    // Chromium's words, and Firefox's.
    const blocked = /TrustedHTML|Sink type mismatch|require-trusted-types-for/;
    expect(refusal).to.match(blocked);
    await until(() => tab.complaints.length > 0);
    for (const line of tab.complaints.splice(0)) expect(line).to.match(blocked);
  });
});
