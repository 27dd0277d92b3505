import { resolve } from 'node:path';
import { describeSource, type SourceDescription } from '../../sources/description.js';
import { printableJson } from '../../common/format/terminal.js';
import { textTableLines } from '../../common/format/text-table.js';
import { listed } from '../../common/names.js';
import { withScratch } from '../../authoring/scratch.js';
import { createSourceOpener } from '../../sources/opener.js';
import { folderOrigin } from '../../origins/folder.js';
import { answer, refusing } from '../answer.js';
import { withClient } from '../client.js';
import { EXIT, type ExitCode, type FormatOptions, type ServerOptions, type StateOptions } from '../options.js';
import { printFindings, printProblems } from '../problems.js';
import { operatorSettings, progressOn, type SourceFlags } from '../source-options.js';
import type { Terminal } from '../terminal.js';

interface Options extends StateOptions, ServerOptions, FormatOptions, SourceFlags {
  readonly as?: string;
  readonly dir?: string;
  readonly data?: string;
}

export function run(terminal: Terminal, name: string, options: Options): Promise<ExitCode> {
  return refusing(terminal, options, async () => {
    const description = await describe(terminal, name, options);
    await print(terminal, description, options);
    return description.withheld.length > 0 ? EXIT.refused : EXIT.done;
  });
}

async function describe({ err }: Terminal, name: string, options: Options): Promise<SourceDescription> {
  const { dir, data, server } = options;
  const reading = { ...operatorSettings(options), onProgress: progressOn(err) };
  if (dir === undefined)
    return withClient(options, (client) => client.describeSource(name, server === undefined ? { data } : {}), reading);
  const snapshot = await folderOrigin(dir).read();
  printProblems(err, dir, snapshot.problems);
  const resources = snapshot.resources.map(({ resource }) => resource);
  const definitions = { resources, dataRoot: resolve(data ?? dir), revision: '' };
  return withScratch((cacheDirectory) => {
    const sources = createSourceOpener({ ...reading, cacheDirectory });
    return describeSource(sources, definitions, { account: options.as, name }).finally(() => sources.close());
  });
}

async function print(terminal: Terminal, description: SourceDescription, options: Options): Promise<void> {
  const { out, err } = terminal;
  const { source, inputs, row_count, settings, notices, warnings, withheld } = description;
  if (options.format === 'json') return void (await out.write(`${printableJson(description)}\n`));
  if (options.format === 'csv') await answer(terminal, options, () => Promise.resolve(description));
  else {
    const word = (value: unknown): string =>
      typeof value === 'string' && /^\w[\w./:*-]*$/.test(value) ? value : JSON.stringify(value);
    const facts = [
      ['source', source],
      ['read from', listed(inputs, 5)],
      ['rows', String(row_count)],
      ...Object.entries(settings).map(([key, value]) => [key, word(value)]),
    ];
    const width = Math.max(...facts.map(([key = '']) => key.length)) + 2;
    for (const [key = '', value = ''] of facts) out.line(['bold', key.padEnd(width)], value);
    await out.writeSafe(`\n${[...textTableLines(description, { width: out.width, paint: out.paint })].join('\n')}\n`);
    for (const note of notices) err.line(['yellow', 'notice: '], note);
  }
  printFindings(err, 'warning', warnings);
  printFindings(err, 'error', withheld);
}
