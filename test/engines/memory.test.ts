import { expect } from 'chai';
import { Engine } from '../../src/engines/duckdb/engine.js';

describe('an engine whose memory is full', () => {
  it('says so when it cannot parse', async () => {
    const engine = new Engine({ cacheDirectory: undefined, memoryLimit: '4MB', threads: 1 });
    try {
      const error = await engine.serialize(`SELECT ${Array(50_000).fill('a + 1')}`).catch((thrown) => thrown);
      expect(error.failure?.reason, String(error).slice(0, 200)).to.equal('memory');
    } finally {
      await engine.close();
    }
  });
});
