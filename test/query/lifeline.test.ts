import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';

const LIFELINE = new URL('../../dist/query/workers/lifeline.js', import.meta.url);

/** A program that starts its lifeline and then never lets go of its thread. It ends by itself after two minutes. */
const busy = (work: string) => `
  import('${LIFELINE}').then(async ({ startLifeline }) => {
    await startLifeline(50e6, Promise.resolve());
    require('node:fs').writeSync(1, 'busy');
    ${work};
    for (const end = Date.now() + 120000; Date.now() < end; );
    process.exit();
  })`;

describe('a worker whose main thread is busy', () => {
  it('dies with a parent that is killed with SIGKILL', async () => {
    const options = { stdio: ['ignore', 'inherit', 'ignore', 'ignore', 'pipe'] };
    const start = `require('node:child_process').spawn(process.execPath, ${JSON.stringify(['-e', busy('')])}, ${JSON.stringify(options)})`;
    const parent = spawn(process.execPath, ['-e', start]);
    expect(String(await once(parent.stdout, 'data'))).to.equal('busy');
    parent.kill('SIGKILL');
    // The worker holds the same pipe, so this waits for it too.
    await once(parent.stdout, 'end');
  });

  it('reports its memory and ends itself past its ceiling, with no help from its parent', async () => {
    const stdio = ['ignore', 'ignore', 'ignore', 'ignore', 'pipe'];
    const worker = spawn(process.execPath, ['-e', busy('globalThis.held = Buffer.alloc(80e6, 1)')], { stdio });
    let reports = '';
    worker.stdio[4].on('data', (chunk) => (reports += chunk));
    expect(await once(worker, 'close')).to.deep.equal([null, 'SIGKILL']);
    expect(Number(reports.trim().split('\n').at(-1))).to.be.above(50e6);
  });
});
