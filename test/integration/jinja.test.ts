import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import fc from 'fast-check';
import { variablesOf } from '../../src/templates/arguments.js';
import { TemplateError } from '../../src/templates/errors.js';
import { parseTemplate } from '../../src/templates/jinja/parse.js';
import { RenderLimit } from '../../src/templates/jinja/render-limit.js';
import { render } from '../../src/templates/jinja/render.js';
import { runs, SEED } from '../support/draws.js';
import { pythonWith } from '../support/python.js';

const ARGUMENTS = {
  n: 3,
  word: ' Ab,c ',
  numbers: [3, 1, 2, 1],
  rows: [{ a: { b: 1, c: ['x', 'y'] }, k: 'p' }, { a: { b: 2, c: ['z'] } }],
  object: { k: 'v', z: 0 },
};

/** Marks each printed value with its type, as `marked` does. Escaping only tells a macro's output from a value. */
const JINJA2 = `
import json, struct, sys
from jinja2 import Environment, Undefined, pass_context
from markupsafe import Markup

def marked(value):
    if isinstance(value, (Markup, Undefined)): return str(value)
    if isinstance(value, (list, tuple)): return '[' + ','.join(map(marked, value)) + ']'
    if isinstance(value, float): return '<float ' + struct.pack('>d', value + 0.0).hex() + '>'
    return '<' + json.dumps(value, ensure_ascii=False) + '>'

# With the context, it is also called for constants.
finalize = pass_context(lambda context, value: Markup(marked(value)))
environment = Environment(autoescape=True, finalize=finalize, keep_trailing_newline=True, extensions=['jinja2.ext.do'])

def rendered(template, arguments):
    try: return environment.from_string(template).render(json.loads(arguments))
    except Exception: return None

templates, arguments = json.load(sys.stdin)
json.dump([rendered(template, arguments) for template in templates], sys.stdout)
`;

function marked(value) {
  if (typeof value === 'number')
    return `<float ${Buffer.from(Float64Array.of(value + 0).buffer)
      .reverse()
      .toString('hex')}>`;
  return `<${typeof value === 'bigint' ? value : JSON.stringify(value)}>`;
}

/** What the template gives here, or null if it is refused. */
function ours(template) {
  try {
    const [program, budget] = [parseTemplate(template), new RenderLimit()];
    const spec = { template, parameters: Object.keys(ARGUMENTS).map((name) => ({ name })) };
    const inputs = { sourceTables: [], myTables: [], namedViews: [], arguments: ARGUMENTS };
    const { pieces } = render(program, variablesOf(spec, program, inputs, budget), budget);
    return pieces.map((piece) => (piece.kind === 'value' ? marked(piece.value) : piece.text)).join('');
  } catch (error) {
    if (error instanceof TemplateError) return null;
    throw error;
  }
}

const TESTS = 'defined undefined none boolean true false integer float number string mapping sequence iterable';

/**
 * A grammar, in which `«number»` stands for any form of that kind. The forms keep clear of the differences that the
 * manual lists: letter case in sorting, halves in rounding, tuples, and the laziness of `map` and `select`.
 */
const FORMS = {
  integer: [
    ...['0', '1', '2', '-3', '17', 'n', 'rows.1.a.b', "object['z']", 'numbers[-1]', 'numbers[true]', '[[4, 5]].0.1'],
    ...['+', '-', '*', '//', '%'].map((operator) => `(«integer» ${operator} «integer»)`),
    ...['(«any» | length)', '(«any» | int)', '(«text» | int(7))', '(-«integer» | abs)', '(«integer» ** 2)'],
    ...['sum', 'min', 'max', 'first', 'last', 'count'].map((filter) => `(«numbers» | ${filter})`),
    '(1234 | round(-2))',
  ],
  number: [
    ...['0.1', '2.0', '-7.25', '1e-5', '1e16', '«integer»', '«integer»', '(«any» | float)', '(2.567 | round(1))'],
    ...['+', '-', '*', '/', '//', '%'].map((operator) => `(«number» ${operator} «number»)`),
    '([«number», «number»] | max)',
  ],
  text: [
    ...["''", "'a'", '"b c"', 'word', "'12'", "' 1_0 '", "'2.5'", "'1e2'", 'object.k', "'ÉΣ😀'"],
    ...String.raw`'\u00e9\x41' '\101\0' '\U0001F600' '\n\t\\' '\d\.' '\a\b\f\v' '\x1c\ufeff' '\uffff'`.split(' '),
    ...['upper', 'lower', 'capitalize', 'trim'].map((filter) => `(«text» | ${filter})`),
    ...['(«any» ~ «any»)', '(«text» + «text»)', '(«text» * «integer»)', '(«number» | string)', '«text»[«integer»]'],
    ...['«text»[«integer»:]', '«text»[:«integer»]', '«text».strip()', '(«text» | replace(«text», «text»))'],
    ...['(«list» | join(«text»))', '«text».join(«texts»)', "'a\\\nb'"],
  ],
  truth: [
    ...['true', 'False', '(not «any»)', '(«number» < «number» <= «number»)', '(«text» > «text»)'],
    ...['(«any» == «any»)', '(«any» != «any»)', '(«any» in «list»)', '(«any» in «object»)', '(«text» not in «text»)'],
    ...TESTS.split(' ').map((test) => `(«any» is ${test})`),
    ...['(«number» is odd)', '(«number» is not even)', '(«integer» is divisibleby 2)', '(«number» is ge(«number»))'],
    ...['«text».startswith(«text»)', '«text».endswith(«text»)'],
  ],
  numbers: [
    ...['numbers', '[]', '[«integer», «integer»]', '(range(«integer») | list)', '(range(9, «integer», -2) | list)'],
    ...['sort', 'unique', 'reverse', "select('odd')", "reject('gt', 1)", "map('abs')", 'select'].map(
      (filter) => `(«numbers» | ${filter} | list)`,
    ),
    ...["(rows | map(attribute='a.b') | list)", '(«numbers» + «numbers»)', '«numbers»[«integer»:«integer»]'],
  ],
  texts: [
    ...['[«text», «text»]', '«text».split()', '«text».split(«text»)', "(«texts» | map('trim') | list)"],
    ...["(rows | map(attribute='a.c.0') | list)", "(rows | map(attribute='k', default=«text») | list)"],
  ],
  list: [
    ...['«numbers»', '«texts»', '[«any», «any»]', '(«list» * 2)', '(«object» | list)', '(«object».values() | list)'],
    ...["(«list» | map('default', 1) | list)", "(«list» | select('string') | list)", '(«object».keys() | list)'],
    "(rows | map(attribute='a.c.1') | select('defined') | list)",
  ],
  object: ['object', '{}', "{'k': «any», 1: «any»}", '{2.0: 1, 2: 3, true: 4}', 'dict(k=«any»)'],
  any: [
    ...['none', 'nothing', 'object.nothing', 'v', '«integer»', '«number»', '«text»', '«text»', '«truth»', '«list»'],
    ...['«object»', '(«any» if «any»)', '(«any» if «truth» else «any»)', '(«any» or «any»)', '(«any» and «any»)'],
    ...['(«any» | default(«any»))', '(«any» | d(«any», true))', "«object».get('k', «any»)", '«list»[«integer»]'],
  ],
  loop: 'index index0 revindex revindex0 first last length depth depth0 previtem nextitem other'
    .split(' ')
    .map((name) => `loop.${name}`),
  body: [
    ...['x', ' \n ', 'a\r\nb', '{{ «any» }}', '{{ «text» }}', '{{ «number» }}', '{{ «truth» }}', '{{ «list» }}'],
    ...['«body»«body»', ' {{- «integer» -}} ', ' {#- note -#} ', ' {%- raw -%} {{ a }} {%- endraw %} '],
    '{% if «any» %}«body»{% elif «truth» -%} «body» {%- else %}«body»{% endif %}',
    "{% for v in «list» %}{{ «loop» | default('-') }}{% if «loop» %}«body»{% endif %}{% else %}«body»{% endfor %}",
    "{% for v in «list» if «truth» %}{{ «loop» is defined }}{% for w in numbers %}{{ «loop» | d('-') }}{% endfor %}{% endfor %}",
    '{% for k, v in «object».items() %}{{ k }}«body»{% endfor %}',
    '{% set v = «any» %}«body»{{ v | default(0) }}',
    '{% for w in numbers %}{{ v is defined }}{% set v = w %}{% endfor %}{{ v is defined }}',
    '{% set block %}«body»{% endset %}{{ block }}{{ block is string }}',
    '{% macro m(v, w=«any») %}«body»{{ w is defined }}{% endmacro %}{{ m(«any») }}{{ m(w=1) }}',
    '{% macro e() -%} {%- if true -%} {%- endif -%} x{% endmacro %}{{ 1 if e() else 0 }}',
    '{% set s = namespace(t=0) %}{% for w in «numbers» %}{% set s.t = s.t + w %}{% endfor %}{{ s.t }}{{ s is mapping }}',
    '{% set all = [] %}{% do all.append(«any») %}{{ all }}',
  ],
};

/** Spells a form out by drawn choices, and notes in `used` each form that went into it. */
function expand(form, choices, used, depth = 0) {
  return form.replace(/«(\w+)»/g, (_, kind) => {
    const forms = FORMS[kind].filter((one) => depth < 3 || !one.includes('«') || /^«\w+»$/.test(one));
    const chosen = forms[(choices.pop() ?? 0) % forms.length];
    used.add(chosen);
    return expand(chosen, choices, used, depth + 1);
  });
}

describe('drawn templates', function () {
  this.timeout(3_600_000);

  it('give what Jinja2 gives, or are refused', async () => {
    const choices = fc.noBias(fc.array(fc.nat(9999), { minLength: 80, maxLength: 80 }));
    const drawn = fc.sample(choices, { seed: SEED, numRuns: runs(3000) }).map((some) => {
      const used = new Set();
      const template = expand('«body»', some, used);
      return { template, used, here: ours(template) };
    });
    const input = JSON.stringify([drawn.map(({ template }) => template), JSON.stringify(ARGUMENTS)]);
    const output = execFileSync(await pythonWith('jinja2==3.1.6'), ['-c', JINJA2], { input, maxBuffer: 2 ** 30 });
    const theirs = JSON.parse(String(output));
    const answered = drawn
      .map((one, index) => ({ ...one, there: theirs[index] }))
      .filter(({ here, there }) => here !== null && there !== null);
    const differing = answered.filter(({ here, there }) => here !== there);
    const shortest = differing.sort((a, b) => a.template.length - b.template.length).slice(0, 10);
    expect(shortest.map(({ template, here, there }) => ({ template, here, there }))).to.deep.equal([]);
    // Refusing is allowed, but not as a way out: every form must have been compared.
    const compared = new Set(answered.flatMap(({ used }) => [...used]));
    expect(
      Object.values(FORMS)
        .flat()
        .filter((form) => !compared.has(form)),
    ).to.deep.equal([]);
    expect(answered).to.have.length.above(drawn.length / 2);
  });
});
