import { setImmediate as settled } from 'node:timers/promises';
import { expect } from 'chai';
import { Semaphore } from '../../src/server/limits/semaphore.js';
import { refusalOf } from '../support/room.js';

describe('the slots of a server', () => {
  const never = () => new AbortController().signal;

  it('go to the account that runs fewest when the server is full, and within an account in order', async () => {
    const slots = new Semaphore({ running: 2, waiting: 9, total: 2 });
    const frees = new Map();
    for (const name of ['a1', 'a2', 'a3', 'a4', 'b1'])
      void slots.take(name[0], never()).then((free) => frees.set(name, free));
    for (const name of ['a1', 'a2', 'b1']) {
      await settled();
      frees.get(name)();
      frees.get(name)();
      expect(slots.running).to.equal(2);
    }
    await settled();
    expect([...frees.keys()]).to.deep.equal(['a1', 'a2', 'b1', 'a3', 'a4']);
  });

  it('turn away what the queue cannot hold, and forget one who gives up', async () => {
    const slots = new Semaphore({ running: 1, waiting: 1, total: 9 });
    const free = await slots.take('a', never());
    const impatient = new AbortController();
    const waiting = slots.take('a', impatient.signal).catch((reason) => reason);
    expect((await refusalOf(slots.take('a', never()))).message).to.include('1 running and 1 waiting');
    impatient.abort('gone');
    expect(await waiting).to.equal('gone');
    free();
    expect([slots.running, slots.waiting]).to.deep.equal([0, 0]);
  });
});
