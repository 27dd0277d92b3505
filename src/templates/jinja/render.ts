import { argumentError, quoted, syntaxError, TemplateError } from '../errors.js';
import { Fragment, type Piece } from '../sql/fragment.js';
import { bound } from '../sql/print.js';
import type { RenderLimit } from './render-limit.js';
import { applyBuiltin, arranged } from './builtin.js';
import { FILTERS, METHODS } from './filters.js';
import { FUNCTIONS } from './functions.js';
import { calculate, compare, member, slice } from './operators.js';
import { TESTS } from './predicates.js';
import type { Arguments, Body, Expression, Loop, Macro, Program, Statement } from './syntax.js';
import { Text } from './text.js';
import { asList, asMembers, Attributes, isTrue, membersOf, Missing, OMITTED, type Value } from './values.js';

const BUILTINS = { filter: FILTERS, test: TESTS, method: METHODS };

/** How a message names what an expression looked for. */
function spelling(node: Expression, depth = 0): string {
  if (node.kind === 'name') return node.name;
  if (node.kind !== 'member' || depth > 5) return 'A value';
  const key = node.key.kind === 'literal' ? node.key.value : undefined;
  return spelling(node.subject, depth + 1) + (typeof key === 'string' ? `.${key.slice(0, 80)}` : `[${key ?? '…'}]`);
}

/** `loop`, for one turn. No loop is recursive, so its depth is always 1. */
function loopVariable(items: readonly Value[], at: number): Attributes {
  const [index0, index, length] = [BigInt(at), BigInt(at + 1), BigInt(items.length)];
  const counters = {
    index,
    index0,
    revindex: length - index0,
    revindex0: length - index,
    length,
    depth: 1n,
    depth0: 0n,
  };
  const members = {
    ...counters,
    first: at === 0,
    last: index === length,
    previtem: items[at - 1],
    nextitem: items[at + 1],
  };
  const entries = Object.entries(members).filter((entry): entry is [string, Value] => entry[1] !== undefined);
  return new Attributes(membersOf(entries));
}

/** The variables and macros of the template, of one turn of a loop, or of one call of a macro. */
class Scope {
  private macros: Map<string, Macro> | undefined;

  constructor(
    private readonly budget: RenderLimit,
    private readonly variables: Map<string, Value>,
    private readonly outer?: Scope,
  ) {}

  render(body: Body): Fragment {
    const pieces: Piece[] = [];
    this.run(body, pieces);
    return new Fragment(pieces);
  }

  private inner(): Scope {
    this.budget.spend(2);
    return new Scope(this.budget, new Map(), this);
  }

  private run(body: Body, output: Piece[]): void {
    for (const statement of body) {
      try {
        this.budget.nested(() => this.execute(statement, output));
      } catch (error) {
        if (error instanceof TemplateError) error.line ??= statement.line;
        throw error;
      }
    }
  }

  private execute(statement: Statement, output: Piece[]): unknown {
    const { line } = statement;
    switch (statement.kind) {
      case 'text':
        this.budget.spendOnText(statement.text.length);
        return output.push({ kind: 'sql', text: statement.text, line });
      case 'print':
        return bound(this.evaluate(statement.value), this.budget).pieces.forEach((piece) => {
          this.budget.spend(1);
          output.push(piece.line === undefined ? { ...piece, line } : piece);
        });
      case 'do':
        return this.evaluate(statement.value);
      case 'if':
        return this.run(isTrue(this.evaluate(statement.test)) ? statement.body : statement.otherwise, output);
      case 'for':
        return this.loop(statement, output);
      case 'set':
        return this.assign(statement.targets, this.evaluate(statement.value));
      case 'setMember': {
        const target = this.lookUp(statement.target);
        const members = target instanceof Attributes ? target : asMembers(target, this.budget);
        return members.set(statement.key, [Text.of(statement.key), this.evaluate(statement.value)]);
      }
      case 'capture':
        return this.assign([statement.target], this.inner().render(statement.body));
      case 'macro':
        return (this.macros ??= new Map()).set(statement.name, statement);
    }
  }

  private assign(targets: readonly string[], value: Value): this {
    const values = targets.length === 1 ? [value] : asList(value, this.budget);
    if (values.length !== targets.length) {
      const message = `A list of ${values.length} is unpacked into ${targets.length} names.`;
      throw argumentError(message, `Give lists of ${targets.length} items.`);
    }
    targets.forEach((name, index) => this.variables.set(name, values[index] ?? null));
    return this;
  }

  private loop({ targets, items, test, body, otherwise }: Loop, output: Piece[]): void {
    const all = asList(this.evaluate(items), this.budget);
    const kept = test ? all.filter((item) => isTrue(this.inner().assign(targets, item).evaluate(test))) : all;
    kept.forEach((item, at) => {
      const loop = loopVariable(kept, at);
      this.budget.spend(14);
      this.inner().assign(['loop'], loop).assign(targets, item).run(body, output);
    });
    if (kept.length === 0) this.inner().run(otherwise, output);
  }

  private lookUp(name: string): Value {
    this.budget.spend(0.25);
    const value = this.variables.get(name);
    if (value !== undefined) return value;
    if (this.macros?.has(name)) throw syntaxError(`The macro ${quoted(name)} is no value.`, `Call it: ${name}(…).`);
    return this.outer ? this.outer.lookUp(name) : new Missing(name);
  }

  private call(name: string, args: Arguments<Value>): Value {
    this.budget.spend(0.25);
    const macro = this.macros?.get(name);
    if (macro) return this.inner().expand(macro, args);
    if (this.outer) return this.outer.call(name, args);
    const callable = FUNCTIONS.get(name);
    if (callable) return callable(args, this.budget);
    throw syntaxError(
      `The macro ${quoted(name)} is called before it is defined.`,
      'Move it to the top of the template.',
    );
  }

  private expand({ name, parameters, body }: Macro, args: Arguments<Value>): Fragment {
    this.budget.spend(2 * parameters.length);
    const values = arranged(
      name,
      parameters.map((parameter) => parameter.name),
      args,
    );
    parameters.forEach(({ name: parameter, fallback }, index) => {
      const value = values[index];
      this.assign(
        [parameter],
        value !== undefined ? value : fallback ? this.evaluate(fallback) : new Missing(parameter),
      );
    });
    return this.render(body);
  }

  private evaluateAll({ positional, named }: Arguments): Arguments<Value> {
    this.budget.spend(2);
    return {
      positional: positional.map((arg) => this.evaluate(arg)),
      named: new Map([...named].map(([name, arg]) => [name, this.evaluate(arg)])),
    };
  }

  private evaluate(node: Expression): Value {
    return this.budget.nested(() => this.evaluateByKind(node));
  }

  private evaluateByKind(node: Expression): Value {
    const { budget } = this;
    switch (node.kind) {
      case 'literal':
        return typeof node.value === 'string' ? Text.of(node.value) : node.value;
      case 'name':
        return this.lookUp(node.name);
      case 'list':
        return node.items.map((item) => this.evaluate(item));
      case 'object':
        return membersOf(node.entries.map(([key, item]) => [this.evaluate(key), this.evaluate(item)]));
      case 'member':
        return member(this.evaluate(node.subject), this.evaluate(node.key), budget, spelling(node));
      case 'slice': {
        const edge = (given?: Expression): Value => (given ? this.evaluate(given) : null);
        return slice(this.evaluate(node.subject), edge(node.from), edge(node.to), budget);
      }
      case 'not':
        return !isTrue(this.evaluate(node.operand));
      case 'and':
      case 'or': {
        const left = this.evaluate(node.left);
        return isTrue(left) === (node.kind === 'or') ? left : this.evaluate(node.right);
      }
      case 'binary':
        return calculate(node.operator, this.evaluate(node.left), this.evaluate(node.right), budget);
      case 'compare':
        return compare(node.operator, this.evaluate(node.left), this.evaluate(node.right), budget);
      case 'choice':
        if (isTrue(this.evaluate(node.test))) return this.evaluate(node.yes);
        return node.no ? this.evaluate(node.no) : OMITTED;
      case 'call':
        return this.call(node.name, this.evaluateAll(node.args));
      case 'filter':
      case 'test':
      case 'method':
        return applyBuiltin(
          BUILTINS[node.kind],
          node.name,
          this.evaluate(node.subject),
          this.evaluateAll(node.args),
          budget,
        );
    }
  }
}

export function render({ body }: Program, variables: ReadonlyMap<string, Value>, budget: RenderLimit): Fragment {
  return new Scope(budget, new Map(variables)).render(body);
}
