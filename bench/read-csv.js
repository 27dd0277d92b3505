// How the first reading of a CSV file grows with its size and its width:
// node bench/read-csv.js [small MB] [large MB] [memory limit]
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, mkdirSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

function generate(path, megabytes) {
  const file = openSync(path, 'w');
  let bytes = writeSync(file, 'id,hashed_email,city,amount,day,note\n');
  for (let id = 0; bytes < megabytes * 1e6;) {
    let text = '';
    for (const end = id + 10_000; id < end; id++) {
      const hash = createHash('sha256').update(String(id)).digest('hex');
      const day = `2024-0${1 + (id % 9)}-1${id % 10}`;
      text += `${id},${hash},City ${id % 500},${(id % 100_000) / 100},${day},${id % 10 ? 'web' : '"shop, till 2"'}\n`;
    }
    bytes += writeSync(file, text);
  }
  closeSync(file);
}

function generateWide(path, columns) {
  const line = (cell) => `${Array.from({ length: columns }, (_, at) => cell(at)).join()}\n`;
  const rows = Array.from({ length: 200 }, (_, n) => line((at) => [n, `${n}.5`, `x${n}`, '2024-01-31'][at % 4]));
  writeFileSync(path, line((at) => `c${at}`) + rows.join(''));
}

/** Runs in a process of its own, so that the peak memory is that of one reading. */
async function measure(folder, memoryLimit) {
  const { createSourceOpener } = await import('../dist/sources/opener.js');
  const opener = createSourceOpener({ cacheDirectory: join(folder, 'cache'), memoryLimit });
  const started = Date.now();
  const { report } = await opener.open({ account: 'acme', name: 'a', location: { file: { path: 'a.csv' } } }, folder);
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const [seconds, cpuSeconds] = [(Date.now() - started) / 1e3, Math.round((userCPUTime + systemCPUTime) / 1e5) / 10];
  return { rows: report.rows, seconds, cpuSeconds, peakMB: Math.round((maxRSS * 1024) / 1e6) };
}

function run(write, memoryLimit) {
  const folder = mkdtempSync(join(tmpdir(), 'anteroom-bench-'));
  try {
    mkdirSync(join(folder, 'acme'));
    write(join(folder, 'acme', 'a.csv'));
    const printed = execFileSync(process.execPath, [fileURLToPath(import.meta.url), 'measure', folder, memoryLimit]);
    return JSON.parse(printed);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const [first = 200, second = 2000, memoryLimit = '512MB'] = process.argv.slice(2);
if (first === 'measure') console.log(JSON.stringify(await measure(second, memoryLimit)));
else {
  const [small, large] = [first, second]
    .map(Number)
    .map((megabytes) => ({ megabytes, ...run((path) => generate(path, megabytes), memoryLimit) }));
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, limit ${memoryLimit}`);
  console.table([small, large]);
  const ratio = (key) => `${(large[key] / small[key]).toFixed(1)}×`;
  console.log(
    `${ratio('megabytes')} the data took ${ratio('seconds')} the time and ${ratio('cpuSeconds')} the CPU time.`,
  );
  console.table(
    [200, 2000].map((columns) => ({ columns, ...run((path) => generateWide(path, columns), memoryLimit) })),
  );
}
