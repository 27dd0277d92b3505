import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { applySnapshot } from '../../src/controller/apply.js';
import { templateDigest } from '../../src/resources/resource.js';
import { openStore } from '../../src/store/open.js';
import { collaboration, membership, offering, snapshotIn, source, template, threshold } from '../support/resources.js';
import { groupSizeOf } from '../support/layers.js';

const ACCOUNTS = ['a', 'b', 'c'];
const OWNERS = ['a', 'b'];
const TEXTS = ['COUNT(*)', '*'];
const digestOf = (text) => templateDigest({ name: 't', ...template('t', text).spec });

const account = fc.constantFrom(...ACCOUNTS);
const often = fc.constantFrom(true, true, true, false);
const orNone = (value) => fc.option(value, { freq: 6 });
const perAccount = (value) => fc.record(Object.fromEntries(ACCOUNTS.map((name) => [name, value])));
const consent = fc.record({
  auto: fc.constantFrom(false, false, false, true),
  contributes: fc.boolean(),
  local: fc.boolean(),
  shares: perAccount(fc.record({ data: often, approves: fc.constantFrom(null, 'own', ...TEXTS) })),
});
const parts = {
  source: often,
  offering: often,
  size: orNone(fc.integer({ min: 2, max: 4 })),
  text: fc.option(fc.constantFrom(...TEXTS), { freq: 3 }),
  // `turn` points every alias but the owner's at the other account.
  proposal: orNone(fc.record({ turn: fc.boolean(), asks: perAccount(fc.subarray(ACCOUNTS, { minLength: 1 })) })),
  'consent-a': orNone(consent),
  'consent-b': orNone(consent),
};
const edit = fc.oneof(...Object.entries(parts).map(([part, value]) => fc.tuple(account, fc.constant(part), value)));

function aliasesOf(owner, { turn }) {
  const [x, y] = ACCOUNTS.filter((name) => name !== owner);
  return { [owner]: owner, [x]: turn ? y : x, [y]: turn ? x : y };
}

function resourcesOf(name, own) {
  const asks = Object.entries(own.proposal?.asks ?? {}).map(([runner, providers]) => [
    runner,
    { ...Object.fromEntries(providers.map((provider) => [provider, ['sales_V1']])), templates: ['t_V1'] },
  ]);
  const memberships = OWNERS.filter((owner) => own[`consent-${owner}`]).map((owner) => {
    const { auto, contributes, local, shares } = own[`consent-${owner}`];
    return membership(owner, {
      local_name: `with_${owner}`,
      auto_approve_templates: auto,
      contributed_templates: contributes ? ['t_V1'] : [],
      local_data_offerings: local ? ['sales_V1'] : [],
      shares: Object.entries(shares).map(([runner, { data, approves }]) => ({
        runner,
        data_offerings: data ? ['sales_V1'] : [],
        templates: approves ? [{ id: 't_V1', ...(approves !== 'own' && { digest: digestOf(approves) }) }] : [],
      })),
    });
  });
  return [
    own.source && source(),
    own.offering && offering('sales'),
    own.size && threshold(own.size),
    own.text && template('t', own.text),
    own.proposal &&
      OWNERS.includes(name) &&
      collaboration(name, Object.fromEntries(asks), aliasesOf(name, own.proposal)),
    ...memberships,
  ].filter(Boolean);
}

/** The providers whose data a runner may read, worked out from the drawn world with none of the catalog's code. */
function granted(world, owner, runner) {
  const { proposal } = world[owner];
  const consentOf = (name) => world[name][`consent-${owner}`];
  if (!proposal || (runner !== owner && !consentOf(runner))) return [];
  const aliases = aliasesOf(owner, proposal);
  const asked = proposal.asks[ACCOUNTS.find((alias) => aliases[alias] === runner)].map((alias) => aliases[alias]);
  return asked.filter(
    (name) =>
      world[name].source &&
      world[name].offering &&
      world[name].size &&
      (name === owner || consentOf(name)?.shares[runner].data),
  );
}

function approves(world, owner, provider, runner, text) {
  const own = world[provider];
  const given = own[`consent-${owner}`];
  const approved = given?.shares[runner].approves;
  return Boolean(
    (provider === owner && own.text === text) || given?.auto || (approved === 'own' ? own.text : approved) === text,
  );
}

describe('any sequence of edits by several accounts', () => {
  let root;
  before(() => (root = mkdtempSync(join(tmpdir(), 'anteroom-test-'))));
  after(() => rmSync(root, { recursive: true }));
  const newDirectory = () => mkdtempSync(join(root, 'state-'));
  const newStore = (directory = newDirectory()) => openStore(directory, { create: true });
  const catalogOf = ({ resources, conditions, agreements, rooms }) => ({ resources, conditions, agreements, rooms });

  it('grants what the providers now grant and no more, and leaves the catalog of one fresh apply', async () => {
    const seen = { links: 0, approvals: 0 };
    const property = fc.asyncProperty(
      perAccount(fc.record(parts)),
      fc.array(edit, { minLength: 5, maxLength: 8 }),
      async (start, edits) => {
        let world = start;
        const directory = newDirectory();
        const store = await newStore(directory);
        try {
          for (const [name, part, value] of edits) {
            world = { ...world, [name]: { ...world[name], [part]: value } };
            const snapshot = snapshotIn(Object.fromEntries(ACCOUNTS.map((one) => [one, resourcesOf(one, world[one])])));
            expect(snapshot.problems).to.deep.equal([]);
            const options = { dataRoot: root, allowEmpty: true };
            await applySnapshot(snapshot, { store, ...options });

            for (const runner of ACCOUNTS) {
              const { participations: rooms } = await store.accessOf(runner);
              for (const owner of OWNERS) {
                const { links = [], templates = [] } = rooms.find((room) => room.collaboration.owner === owner) ?? {};
                const shared = links.filter(({ local }) => !local).map(({ dataset }) => dataset);
                expect(shared.map(({ provider }) => provider)).to.have.members(granted(world, owner, runner));
                for (const { provider, source, freeformPolicies } of shared) {
                  expect([source.account, groupSizeOf({ freeformPolicies })]).to.deep.equal([
                    provider,
                    world[provider].size,
                  ]);
                }
                for (const link of links.filter(({ local }) => local))
                  expect(link.dataset.source.account).to.equal(runner);
                for (const { spec, approvedBy } of templates) {
                  const text = TEXTS.find((one) => template('t', one).spec.template === spec.template);
                  for (const provider of approvedBy)
                    expect(approves(world, owner, provider, runner, text)).to.equal(true);
                  seen.approvals += approvedBy.length;
                }
                seen.links += shared.length;
              }
            }

            const fresh = await newStore();
            const { state } = await applySnapshot(snapshot, { store: fresh, ...options }).finally(() => fresh.close());
            const reader = await newStore(directory);
            expect(catalogOf(await reader.load().finally(() => reader.close()))).to.deep.equal(catalogOf(state));
          }
        } finally {
          await store.close();
        }
      },
    );
    await fc.assert(property, { seed: 20261221, numRuns: 20 });
    expect(Math.min(seen.links, seen.approvals)).to.be.above(100);
  });
});
