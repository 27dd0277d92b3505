import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect } from 'chai';
import { AGGREGATES } from '../../src/sql/functions/aggregates.js';
import { LAMBDA_FUNCTIONS } from '../../src/sql/functions/lambdas.js';
import { SCALARS } from '../../src/sql/functions/scalars.js';
import { SPELLED_OUT } from '../../src/sql/functions/spellings.js';

describe('the page on SQL', () => {
  it('lists every function that is allowed', () => {
    const page = readFileSync(new URL('../../docs/sql.md', import.meta.url), 'utf8').toLowerCase();
    const isSyntax = (name) =>
      !/^\w+$/.test(name) || ['row', 'grouping'].includes(name) || name.endsWith('like_escape');
    const names = [...SCALARS.keys(), ...SPELLED_OUT, ...AGGREGATES.keys(), ...LAMBDA_FUNCTIONS.keys()];
    expect(names.filter((name) => !isSyntax(name) && !page.includes(`\`${name}\``))).to.deep.equal([]);
  });
});

describe('the record of a scalar function', () => {
  it('has the arity that the engine gives it', async () => {
    const instance = await DuckDBInstance.create(':memory:');
    const connection = await instance.connect();
    const listed = await connection.runAndReadAll(
      `SELECT function_name, min(len(parameter_types))::DOUBLE, max(if(varargs IS NULL, len(parameter_types), 'inf'::DOUBLE))
       FROM duckdb_functions() WHERE function_type = 'scalar' GROUP BY 1`,
    );
    connection.closeSync();
    instance.closeSync();
    const arities = new Map(listed.getRows().map(([name, ...arity]) => [name, arity]));
    // The engine also has a + that joins any number of lists, which no operator can be written for.
    arities.set('+', [1, 2]);
    for (const { name, arity } of SCALARS.values()) expect(arity, name).to.deep.equal(arities.get(name));
  });
});
