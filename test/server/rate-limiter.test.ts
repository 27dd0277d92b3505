import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { inSlices } from '../../src/common/async.js';
import { createRateLimiter } from '../../src/server/limits/rate-limiter.js';

describe("the rate limit on an account's long requests", () => {
  /** At one character a second, whatever must wait does so for longer than any test. */
  const open = () => createRateLimiter({ small: 100, burst: 3000, perSecond: 1 });
  const stateOf = (turn) => Promise.race([turn.then(() => 'taken', String), nextTurn('waiting')]);
  let client;
  beforeEach(() => (client = new AbortController()));
  afterEach(() => client.abort());

  it('takes a burst at once, and then holds back only the long requests of that account', async () => {
    const rateLimiter = open();
    const states = [];
    for (const [account, size] of [...Array(3).fill(['ann', 2000]), ['ann', 100], ['bob', 5000]]) {
      states.push(await stateOf(rateLimiter(account, size, client.signal)));
    }
    expect(states).to.deep.equal(['taken', 'taken', 'waiting', 'taken', 'taken']);
  });

  it('takes one that waits, once the earlier ones are paid for', async () => {
    const rateLimiter = createRateLimiter({ small: 0, burst: 0, perSecond: 1000 });
    const alive = setInterval(() => undefined, 1000);
    const order = [];
    await Promise.all([1, 2, 3].map((n) => rateLimiter('ann', 20, client.signal).then(() => order.push(n))));
    clearInterval(alive);
    expect(order).to.deep.equal([1, 2, 3]);
  });

  it('ends a wait with the reason that it is cancelled for', async () => {
    const rateLimiter = open();
    await rateLimiter('ann', 5000, client.signal);
    const turn = rateLimiter('ann', 5000, client.signal);
    client.abort(new Error('hung up'));
    expect(await stateOf(turn)).to.equal('Error: hung up');
  });
});

describe('work in slices', () => {
  it('lets other work run before it ends, and visits every item in order', async () => {
    let hasRun = false;
    setImmediate(() => (hasRun = true));
    function* items() {
      for (let n = 0; !hasRun && n < 1e9; n++) yield n;
    }
    let next = 0;
    await inSlices(items(), (n) => n === next++ || expect.fail(`${n} is out of order`));
    expect(hasRun).to.equal(true);
    expect(next).to.be.above(0);
  });
});
