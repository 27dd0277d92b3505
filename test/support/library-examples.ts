import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { tokensOf, TOP } from './documents.js';

const node = (folder: string, args: string[], env = {}) =>
  promisify(execFile)(process.execPath, args, { cwd: folder, env }).catch((error) => {
    throw new Error(error.message + error.stdout);
  });

const fences = tokensOf('docs/library.md').filter(({ type }) => type === 'fence');

/** The examples of docs/library.md, each with the output that the page shows. */
export const EXAMPLES = fences.flatMap(({ info, content }, index) =>
  info === 'ts' ? [{ name: `example-${index}`, code: content, shown: fences[index + 1].content }] : [],
);

/** Compiles the examples strictly, in a folder that has `anteroom` installed. */
export async function compileExamples(folder: string, compilerOptions: object = {}) {
  for (const { name, code } of EXAMPLES) writeFileSync(join(folder, `${name}.mts`), code);
  const types = { types: ['node'], typeRoots: [join(TOP, 'node_modules/@types')] };
  const settings = {
    strict: true,
    target: 'ES2023',
    lib: ['ES2023'],
    module: 'NodeNext',
    ...types,
    ...compilerOptions,
  };
  const files = EXAMPLES.map(({ name }) => `${name}.mts`);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions: settings, files }));
  await node(folder, [join(TOP, 'node_modules/typescript/bin/tsc')]);
}

/** Runs a compiled example to its natural end, and gives all that it printed. */
export async function runExample(folder: string, name: string, token: string) {
  const { stdout, stderr } = await node(folder, [`${name}.mjs`], { TOKEN: token });
  return stdout + stderr;
}
