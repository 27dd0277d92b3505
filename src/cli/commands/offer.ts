import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { parse, stringify } from 'yaml';
import { CannotRun } from '../../common/errors.js';
import { Refusal } from '../../common/refusal.js';
import { draftOffer, type SeenColumn } from '../../authoring/offer-draft.js';
import { withScratch } from '../../authoring/scratch.js';
import { SourceError } from '../../sources/source.js';
import { realPath } from '../../sources/account-folder.js';
import { createSourceOpener } from '../../sources/opener.js';
import { shapesOf } from '../../sources/shapes.js';
import { snapshotOf } from '../../origins/snapshot.js';
import type { FileLocation } from '../../resources/data-source.js';
import { API_VERSION } from '../../resources/resource.js';
import { refusing } from '../answer.js';
import { EXIT, type ExitCode } from '../options.js';
import { printFindings } from '../problems.js';
import { progressOn } from '../source-options.js';
import type { Terminal } from '../terminal.js';

interface Options {
  readonly as?: string;
  readonly dir?: string;
  readonly name?: string;
  readonly minGroupSize: string;
  readonly set?: readonly string[];
}

/** The account's directory is the nearest one that bears its name, or else the last one before any wildcard or partition. */
function placeOf(file: string, account: string | undefined): { folder: string; path: string } {
  const parts = resolve(file).split(sep);
  const named = parts.slice(0, -1).findLastIndex((part) => part === account);
  const special = existsSync(file) ? -1 : parts.findIndex((part) => /[*?[=]/.test(part));
  const cut = named >= 0 ? named + 1 : special >= 0 ? special : parts.length - 1;
  return { folder: parts.slice(0, cut).join(sep), path: parts.slice(cut).join('/') };
}

/** `Sales 2024.csv.gz` is `sales-2024`. */
function nameFor(file: string): string {
  const stem = file.split(/[/\\]/).findLast((part) => /^[^*?[=.]+(\.|$)/.test(part)) ?? '';
  const plain = stem
    .replace(/(\.\w+)?(\.gz)?$/, '')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '');
  const name = plain
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 40)
    .replace(/^-|-$/g, '');
  return /^[a-z]/.test(name) ? name : `data${name && '-'}${name}`;
}

/** The last word on a draft is that of the loader that will read it. */
function requireValid(text: string, what: string): void {
  const { problems } = snapshotOf([{ path: 'account/draft.yaml', bytes: Buffer.from(text) }]);
  const problem = problems.find(({ severity }) => severity === 'error');
  if (problem) throw new Refusal('INVALID_ARGUMENT', `${what} is not valid: ${problem.message}.`, problem.remedy);
}

function locationOf(path: string, settings: readonly string[]): FileLocation {
  const entries = settings.map((setting): [string, unknown] => {
    const [key = '', value = ''] = setting.split(/=(.*)/s);
    const isText = !/_rows?$|^(null_values|column_types|trim_spaces|allow_missing_columns)$/.test(key);
    try {
      return [key, isText ? value : parse(value, { logLevel: 'error' })];
    } catch {
      throw new Refusal('INVALID_ARGUMENT', `The value of --set ${key} is not YAML.`, 'Write it as in a resource.');
    }
  });
  const file = { path, ...Object.fromEntries(entries) };
  const resource = { apiVersion: API_VERSION, kind: 'DataSource', metadata: { name: 'draft' }, spec: { file } };
  requireValid(stringify(resource), '--set');
  return file;
}

function look({ err }: Terminal, folder: string, file: FileLocation): Promise<SeenColumn[]> {
  return withScratch(async (cacheDirectory) => {
    const sources = createSourceOpener({ cacheDirectory, onProgress: progressOn(err, () => file.path) });
    const real = realPath(folder) ?? folder;
    try {
      const opened = await sources.open({ account: basename(real), name: 'draft', location: { file } }, dirname(real));
      printFindings(err, 'warning', [...opened.report.warnings, ...opened.report.withheld]);
      const shapes = await shapesOf(
        opened,
        opened.columns.map(({ name }) => name),
        sources,
      );
      return opened.columns.flatMap((column, i) => (shapes[i] ? [{ ...column, shapes: shapes[i] }] : []));
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (error.kind === 'absent')
        throw new CannotRun(`No file matches ${join(folder, file.path)}.`, 'Check the path.');
      throw new Refusal('INVALID_ARGUMENT', error.message, `${error.remedy}\nHere a setting is --set <name>=<value>.`);
    } finally {
      await sources.close();
    }
  });
}

export function run(terminal: Terminal, file: string, options: Options): Promise<ExitCode> {
  const { out, err } = terminal;
  const { as, dir, name = nameFor(file) } = options;
  if (dir !== undefined && as === undefined) throw new CannotRun('--dir needs an account.', 'Pass --as <account>.');
  return refusing(terminal, { format: 'table' }, async () => {
    const { folder, path } = placeOf(file, as);
    const location = locationOf(path, options.set ?? []);
    const draft = draftOffer(name, location, await look(terminal, folder, location), Number(options.minGroupSize));
    requireValid(draft.text, 'The draft');
    if (dir === undefined || as === undefined) await out.write(draft.text);
    else {
      const target = join(dir, as, `${name}.yaml`);
      if (existsSync(target)) throw new CannotRun(`${target} exists.`, 'Remove it, or pass another --name.');
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, draft.text, { flag: 'wx' });
      out.line(`wrote ${target}`);
    }
    err.line(`Join keys: ${draft.joinKeys.join(', ') || 'none found'}.`);
    err.line(`Each group needs ${options.minGroupSize} ${draft.entityKey ? `values of ${draft.entityKey}` : 'rows'}.`);
    if (draft.leftOut.length > 0) err.line(`Left out, as they look personal: ${draft.leftOut.join(', ')}.`);
    if (basename(folder) !== as) err.line(`The data must lie at <data root>/${as ?? '<account>'}/${path}.`);
    err.line(`These are guesses: read the draft, then list ${name.replaceAll('-', '_')}_V1 in a Collaboration.`);
    return EXIT.done;
  });
}
